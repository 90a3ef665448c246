import subprocess
import sys

from flipbench_worker.cores import CoreQueue

STAND_IN_LINE = """
import sys
from flipbench_worker.cores import CoreQueue
with CoreQueue(sys.argv[1], 4).place(int(sys.argv[2])):
    print(flush=True)
    input()
"""


def test_nobody_overtakes_and_a_killed_process_loses_its_place(tmp_path):
    def stand(threads):
        command = [sys.executable, "-c", STAND_IN_LINE, tmp_path / "line", str(threads)]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        process.stdout.readline()
        return process

    cores = CoreQueue(tmp_path / "line", 4)
    with stand(3) as running, stand(4) as waiting, cores.place(1):
        assert not cores.is_my_turn()
        waiting.kill(), waiting.wait()
        assert cores.is_my_turn()
        assert (cores.in_line(running.pid), cores.in_line(waiting.pid)) == (True, False)
        running.kill()
