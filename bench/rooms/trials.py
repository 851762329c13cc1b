"""Scores the trial that the service runs by itself: whether it finds a gain that is there, and claims none that is not."""
import json
import os
import shlex
import tempfile
from concurrent.futures import ThreadPoolExecutor

from lag import kind_of
from room import HERE, simulate

# Each figure's rooms, the results that it counts, and the least and the most share that they may have.
TARGETS = [("gain clearly", ["gain"], .6, 1), ("gain clearly", ["loss"], 0, .05), ("are placebos", ["gain", "loss"], 0, .05)]


def run_trial(args, cwtune, placebo=False):
    """Returns what the people saw, and the trial as the last decision has it."""
    with tempfile.NamedTemporaryFile("r") as decisions:
        controller = f"{cwtune} replay --trial --json - | tee {decisions.name}"
        got = simulate(args, controller=shlex.join(["python3", HERE + "/placebo.py", controller]) if placebo else controller)
        # The simulator does not wait for tee, which may be in the middle of the last line.
        return got, json.loads(decisions.read().split("\n")[-2])["trial"]


def score_trials(rooms, cwtune):
    """Prints how the trials stand after ten minutes, and returns how many targets are missed."""
    def one(room):
        name, args = room
        trials = {"are placebos": run_trial(args, cwtune, placebo=True)[1]}
        if kind_of(args) == "gains clearly":
            trials["gain clearly"] = run_trial(args, cwtune)[1]
        print(f"{name:11} {trials}\n", end="", flush=True)
        return trials

    rows, missed = list(ThreadPoolExecutor(os.cpu_count()).map(one, rooms)), 0
    for kind, results, least, most in TARGETS:
        if ended := [row[kind].get("result") in results for row in rows if kind in row]:
            share = sum(ended) / len(ended)
            miss = not least <= share <= most
            print(f"{'Miss: ' * miss}{sum(ended)} of {len(ended)} rooms that {kind} ({share:.1%}) end with a {' or a '.join(results)}.")
            missed += miss
    return missed
