"""Moving, adding and deleting a filter's zeros and poles, under the locks that the user has set."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import product

import numpy as np

from filterstudio.engine.core.arrays import Complexes
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.filters.entered import MAX_POLES
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.filters.taps import MAX_ROOT_ORDER

INFINITY = complex(math.inf, 0)
STABLE_RADIUS = 0.9999
_COINCIDENT = 1e-7
_PASSES_DC = 0.3
_FAR = 4.0  # beyond this radius a root's distance is taken out of the gain, which it would swamp


class RootKind(Enum):
    ZERO = "zero"
    POLE = "pole"


@dataclass(frozen=True)
class Root:
    """A zero at infinity is one sample of pure delay."""

    kind: RootKind
    at: complex


@dataclass(frozen=True)
class Locks:
    conjugate: bool = True
    linear_phase: bool = False  # a zero takes its mirror image in the circle along
    all_pass: bool = False  # a zero and the pole at its mirror image move together
    stable: bool = False
    hold_gain_at: float | None = None  # in rad/sample


Symmetry = tuple[bool, bool]  # conjugated, and mirrored in the circle


def places(filter: Filter, kind: RootKind) -> Complexes:
    if kind is RootKind.POLE:
        return filter.poles.astype(complex)
    return np.concatenate([filter.zeros, np.full(filter.order - len(filter.zeros), INFINITY)])


def level_frequency(roots: Roots) -> float:
    """Where the gain sets a picture's level: at DC, or at the peak of a filter that stops DC."""
    omega = np.linspace(0, math.pi, 129)
    gain = np.nan_to_num(np.abs(roots.response(omega)))
    return 0.0 if gain[0] >= _PASSES_DC * min(gain.max(), 1.0) else float(omega[gain.argmax()])


def _image(root: Root, symmetry: Symmetry, locks: Locks) -> Root:
    conjugated, mirrored = symmetry
    at, kind = root.at.conjugate() if conjugated else root.at, root.kind
    if mirrored:
        at = (
            INFINITY
            if at == 0
            else 0j
            if cmath.isinf(at)
            else at
            if abs(abs(at) - 1) < 1e-14
            else 1 / at.conjugate()
        )
        if locks.all_pass:
            kind = RootKind.POLE if kind is RootKind.ZERO else RootKind.ZERO
    return Root(kind, at)


def _same(a: Root, b: Root) -> bool:
    return a.kind is b.kind and (a.at == b.at or abs(a.at - b.at) <= _COINCIDENT * min(abs(a.at), abs(b.at)))


def _symmetries(kind: RootKind, locks: Locks) -> list[Symmetry]:
    mirrors = locks.all_pass or (locks.linear_phase and kind is RootKind.ZERO)
    return list(
        product((False, True) if locks.conjugate else (False,), (False, True) if mirrors else (False,))
    )


def _orbit(roots: Sequence[Root], symmetries: Iterable[Symmetry], locks: Locks) -> list[list[Root]]:
    """The distinct images of some roots, all taken through each symmetry together."""
    found: list[list[Root]] = []
    for symmetry in symmetries:
        images = [_image(root, symmetry, locks) for root in roots]
        if not any(all(map(_same, images, earlier)) for earlier in found):
            found.append(images)
    return found


class _Edit:
    """Each root may be claimed by one change, so that a selection and its followers never move twice."""

    def __init__(self, roots: Roots, locks: Locks) -> None:
        self._before, self._locks = roots, locks
        self._places = self._unclaimed = {kind: places(roots, kind) for kind in RootKind}
        self._removed: list[Root] = []
        self._added: list[Root] = []

    def claim(self, wanted: Iterable[Root]) -> list[Root] | None:
        """Take one existing root at each of these places, or none at all."""
        rest, taken = dict(self._unclaimed), []
        for root in wanted:
            of_its_kind = rest[root.kind]
            misfit = (
                np.where(np.isinf(of_its_kind), 0, np.inf)
                if cmath.isinf(root.at)
                else np.abs(of_its_kind - root.at)
            )
            if len(of_its_kind) == 0:
                return None
            nearest = misfit.argmin()
            if not _same(root, found := Root(root.kind, complex(of_its_kind[nearest]))):
                return None
            taken.append(found)
            rest[root.kind] = np.concatenate([of_its_kind[:nearest], of_its_kind[nearest + 1 :]])
        self._unclaimed = rest
        self._removed += taken
        return taken

    def has(self, root: Root) -> bool:
        earlier = self._places[root.kind]
        return bool(
            np.any(
                np.isinf(earlier)
                if cmath.isinf(root.at)
                else np.abs(earlier - root.at) <= _COINCIDENT * abs(root.at)
            )
        )

    def bound(self, root: Root) -> list[Symmetry]:
        """The symmetries under which this root has partners to take along."""
        return [s for s in _symmetries(root.kind, self._locks) if self.has(_image(root, s, self._locks))]

    def allowed(self, root: Root) -> Root:
        at, locks = root.at, self._locks
        # What is its own partner but for rounding must be so exactly.
        if locks.conjugate and abs(at.imag) <= _COINCIDENT * abs(at.real):
            at = complex(at.real)
        if locks.linear_phase and abs(abs(at) - 1) <= _COINCIDENT:
            at /= abs(at)
        if at == 0 and locks.all_pass and root.kind is RootKind.ZERO:
            at = 1e-6 + 0j  # its pole cannot go to infinity
        if locks.stable and root.kind is RootKind.POLE and abs(at) > STABLE_RADIUS:
            at = (
                cmath.rect(STABLE_RADIUS, cmath.phase(at))
                if at.imag
                else complex(math.copysign(STABLE_RADIUS, at.real))
            )
        elif locks.stable and locks.all_pass and root.kind is RootKind.ZERO and abs(at) < 1 / STABLE_RADIUS:
            at = at / abs(at) / STABLE_RADIUS
        return Root(root.kind, at)

    def move(self, root: Root, target: complex) -> Root | None:
        """A root that is its own partner stays on the axis or the circle, unless a twin can go with it."""
        symmetries = self.bound(root)
        on_circle = target / abs(target) if target and not cmath.isinf(target) else root.at
        for at in (target, complex(target.real), on_circle, root.at):
            moved = self.allowed(Root(root.kind, at))
            pairs = _orbit([root, moved], symmetries, self._locks)
            if self.claim(source for source, _ in pairs) is not None:
                self._added += [image for _, image in pairs]
                return moved
        return None

    def add(self, root: Root) -> Root:
        root = self.allowed(root)
        self._added += [
            image for (image,) in _orbit([root], _symmetries(root.kind, self._locks), self._locks)
        ]
        return root

    def delete(self, root: Root) -> None:
        self.claim(image for (image,) in _orbit([root], self.bound(root), self._locks))

    def result(self) -> Roots:
        zeros, poles = (
            np.concatenate([self._unclaimed[kind], [root.at for root in self._added if root.kind is kind]])
            for kind in RootKind
        )
        if np.any(np.isinf(poles)):
            raise FilterStudioError("A pole cannot lie at infinity: the filter would not be causal.")
        if len(zeros) > MAX_ROOT_ORDER or np.count_nonzero(poles) > MAX_POLES:
            raise FilterStudioError(f"The limits are {MAX_ROOT_ORDER:,} zeros and {MAX_POLES:,} poles.")
        log_gain = (
            self._before.log_gain
            + sum(map(self._log_size, self._removed))
            - sum(map(self._log_size, self._added))
        )
        finite = zeros[np.isfinite(zeros)]
        # Zeros at the origin only balance the poles, but past that they are a long filter's padding.
        kept = finite if len(self._added) == len(self._removed) else finite[finite != 0]
        roots = Roots(kept, poles, log_gain, len(zeros) - len(finite))
        if (omega := self._locks.hold_gain_at) is not None:
            before, after = (abs(r.response(np.array([omega]))[0]) for r in (self._before, roots))
            if before > 1e-12 and 1e-12 < after / before < 1e12:
                return roots.with_gain_at(omega, before)
        return roots

    def _log_size(self, root: Root) -> complex:
        """The part of a root's factor that the gain makes up for. It is continuous through infinity."""
        reach, sign = 1.0 if self._locks.all_pass else _FAR, 1 if root.kind is RootKind.ZERO else -1
        if cmath.isinf(root.at):
            return -sign * math.log(reach)
        return sign * math.log(max(abs(root.at) / reach, 1.0))


def move_roots(roots: Roots, moves: Iterable[tuple[Root, complex]], locks: Locks) -> tuple[Roots, list[Root]]:
    """Return the new filter, and where the roots went. One that an earlier one took along is passed over."""
    edit = _Edit(roots, locks)
    moved = [edit.move(root, target) for root, target in moves]
    return edit.result(), [root for root in moved if root is not None]


def add_root(roots: Roots, root: Root, locks: Locks) -> tuple[Roots, Root]:
    edit = _Edit(roots, locks)
    added = edit.add(root)
    return edit.result(), added


def delete_roots(roots: Roots, which: Iterable[Root], locks: Locks) -> Roots:
    edit = _Edit(roots, locks)
    for root in which:
        edit.delete(root)
    return edit.result()
