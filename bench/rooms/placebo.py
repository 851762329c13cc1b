"""placebo.py COMMAND: a controller for air.cc that keeps stock, and tells COMMAND that its decisions are in force."""
import json
import subprocess
import sys

with subprocess.Popen(sys.argv[1], shell=True, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as agent:
    decision = None
    for line in sys.stdin:
        snapshot = json.loads(line)
        if decision:
            snapshot["in_force"] = {side: decision[side] for side in ("clients", "ap")}
        print(json.dumps(snapshot), file=agent.stdin, flush=True)
        decision = json.loads(agent.stdout.readline())
        print(json.dumps({**snapshot["stock"], "probe": decision.get("probe", [])}), flush=True)
