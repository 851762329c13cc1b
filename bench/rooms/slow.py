"""slow.py SECONDS COMMAND: a controller for air.cc that lets COMMAND poll only every SECONDS, and keeps its decision in between."""
import subprocess
import sys

with subprocess.Popen(sys.argv[2], shell=True, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as agent:
    for second, snapshot in enumerate(sys.stdin):
        if second % int(sys.argv[1]) == 0:
            print(snapshot, end="", file=agent.stdin, flush=True)
            decision = agent.stdout.readline()
        print(decision, end="", flush=True)
