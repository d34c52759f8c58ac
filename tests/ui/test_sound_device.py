"""Plays into a PulseAudio server of the test's own, and then takes the device away."""

import os
import subprocess
import sys
import time

import pytest

from tests.support import ROOT, need

PLAYER = """
import sys, time
from PySide6.QtWidgets import QApplication
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.processing.signals.generator import Recipe
application, bench = QApplication([]), Workbench()

def wait_until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)

bench.signal.generate(Recipe("tones", 48000, 80, (1000,)))
wait_until(lambda: bench.signal.source)
bench.player.play()
wait_until(lambda: bench.player.seconds > 0.3 or bench.player.problem)
print(bench.player.problem or "playing", flush=True)
wait_until(lambda: not bench.player.is_playing)
print(bench.player.problem, flush=True)
bench.shut_down()
"""


@pytest.mark.parametrize("loss", ["the server ends", "the sink is unplugged"])
@pytest.mark.slow
def test_playing_stops_with_a_message_when_the_device_goes(loss, tmp_path_factory):
    need("pulseaudio")
    folder = tmp_path_factory.mktemp("sound")
    environment = os.environ | {
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "PULSE_SERVER": f"unix:{folder}/socket",
    }
    modules = [
        f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1",
        "module-null-sink norewinds=1",
    ]
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", *(f"--load={m}" for m in modules)]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as server:
        while not (folder / "socket").exists():
            assert server.poll() is None
            time.sleep(0.02)
        player = subprocess.Popen(
            [sys.executable, "-c", PLAYER], cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
        )
        try:
            assert player.stdout.readline() == "playing\n"
            if loss == "the server ends":
                server.kill()
            else:
                subprocess.run(["pactl", "unload-module", "module-null-sink"], env=environment, check=True)
            assert "sound device has gone away" in player.communicate(timeout=30)[0]
            assert player.returncode == 0
        finally:
            player.kill()
            server.kill()
