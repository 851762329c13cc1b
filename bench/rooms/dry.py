"""dry.py TRACE COMMAND: a controller for air.cc that records a dry run. It lets COMMAND probe, and keeps stock."""
import json
import subprocess
import sys

with open(sys.argv[1], "w") as trace, subprocess.Popen(sys.argv[2], shell=True, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as agent:
    stock = None
    for snapshot in sys.stdin:
        stock = stock or json.loads(snapshot)["stock"]
        print(snapshot, end="", file=trace, flush=True)
        print(snapshot, end="", file=agent.stdin, flush=True)
        print(json.dumps({**stock, "probe": json.loads(agent.stdout.readline()).get("probe", [])}), flush=True)
