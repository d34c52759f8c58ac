"""The 2-D filter of a frame. The picture and the map each ask for it, on threads of their own."""

import threading
from functools import lru_cache

from filterstudio.controller.design.frame import Frame
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.processing.images.lifting import Lift, lifted

_turn = threading.Lock()
_last_lifted = lru_cache(maxsize=1)(lifted)


def in_2d(frame: Frame, lift: Lift) -> Filter2D:
    if frame.filter_2d is not None:
        return frame.filter_2d
    with _turn:
        return _last_lifted(frame.filter, lift)
