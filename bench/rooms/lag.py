"""Scores what a dry run says of a room: its verdict, and the cause of a device's lag."""
import json
import os
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

from room import HERE, SECONDS, hindsight, replay, simulate

CALM, BACKUP = ["web:65:", "voice:65:", "tube:87:dozes"], ["backup:65:"]
# The cause that each room's first station must get.
CAUSES = [
    ("crowd", ["meet:65:fair"] + 10 * BACKUP),
    ("crowd", ["web:65:dozes"] + 10 * BACKUP),
    ("crowd", ["camera:65:"] + 10 * BACKUP),
    ("crowd", 18 * ["meet:65:"]),
    ("crowd", ["meet:65:fair"] + 10 * ["backup@200-260:65:"] + ["web:65:next", "tube:65:next"]),
    ("neighbour", ["meet:65:fair", "web:65:"] + 10 * ["backup:65:next"]),
    ("neighbour", ["meet:65:fair"] + 2 * BACKUP + 12 * ["backup:65:next"]),
    ("signal", ["cloud:7:lossy"] + CALM),
    ("signal", ["cloud:13:lossy"] + CALM),
    ("own transfer", ["meet+backup+backup:26:", "voice:65:"]),
    ("own transfer", ["game+backup:13:"] + CALM),
    ("away", ["meet:130:fair,scans"] + CALM),
    ("away", ["voice:65:scans,dozes"] + 6 * ["meet:173:"]),
    ("none", ["meet:130:fair"] + CALM),
    ("none", ["web:65:dozes"] + CALM),
    ("none", ["web:26:dozes"] + BACKUP),
    ("none", ["idle:65:dozes"] + CALM),
    ("unknown", ["meet:130:fair,mute"] + CALM),
]
# The least and the most share of each kind of room that may be told to turn it on.
TARGETS = {"gains clearly": (.85, 1), "gains nothing": (0, .2)}


def dry_run(args, cwtune):
    """Returns the report on a dry run of a room."""
    with tempfile.NamedTemporaryFile() as trace:
        simulate(args, controller=shlex.join(["python3", HERE + "/dry.py", trace.name, replay(cwtune)]))
        return json.loads(subprocess.check_output(f"{cwtune} report --json {trace.name}", shell=True))["radios"][0]


def check_causes(cwtune):
    """Prints each room whose first station gets another cause, and returns how many did."""
    def one(case):
        (cause, people), driver = case
        stations = dry_run([f"secs={SECONDS}", "driver=" + driver, *people], cwtune)["stations"]
        first = min(stations, key=lambda station: station["mac"])
        if first["cause"] != cause:
            print(f"FAILED: {' '.join(dict.fromkeys(people))}, {driver} driver: {first['cause']}, and not {cause}: {first['evidence']}", flush=True)
        return first["cause"] != cause

    faults = list(ThreadPoolExecutor(os.cpu_count()).map(one, [(case, driver) for case in CAUSES for driver in ("full", "bare")]))
    print(f"causes: {faults.count(False)} passed, {faults.count(True)} failed")
    return sum(faults)


def kind_of(args):
    stock, runs, best = hindsight(args)
    late, page = stock["late"] - runs[best]["late"], stock["page"] - runs[best]["page"]
    if late >= .03 or page >= max(.3, .3 * stock["page"]):
        return "gains clearly"
    if late < .005 and page < .1 and all(run["total"] < 1.03 * stock["total"] for run in runs.values()):
        return "gains nothing"
    return None


def score_verdicts(rooms, cwtune):
    """Prints how often each kind of room is told to turn it on, and returns how many targets are missed."""
    def one(room):
        name, args = room
        if kind := kind_of(args):
            verdict = dry_run(args, cwtune)["verdict"]
            print(f"{name:11} {kind}: {verdict}\n", end="", flush=True)
            return kind, verdict == "turn it on"
        return None, False

    told, missed = list(ThreadPoolExecutor(os.cpu_count()).map(one, rooms)), 0
    for kind, (least, most) in TARGETS.items():
        if said := [on for each, on in told if each == kind]:
            miss = not least <= sum(said) / len(said) <= most
            print(f"{'Miss: ' * miss}{sum(said)} of {len(said)} rooms ({sum(said) / len(said):.0%}) are told to turn it on, where tuning {kind}.")
            missed += miss
    return missed
