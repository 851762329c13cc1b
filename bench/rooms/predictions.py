"""Holds the gain in goodput that cwtune predicts against the gain that tuning then gives, for steady crowds."""
import json
import os
import shlex
import tempfile
from concurrent.futures import ThreadPoolExecutor

from cases import DRIVERS
from room import HERE, replay, simulate

SECONDS, SETTLING = 90, 10
MOST_ERROR = .10
MODES = ("dry run", "while tuning", "in a trial")
RATES = (26, 52, 65, 87, 130, 173)
CROWDS = {
    "24 uploads": 24 * ["backup:65:"],
    "24 uploads with RTS/CTS": 24 * ["backup:65:rts"],
    "half of them with it": 12 * ["backup:65:"] + 12 * ["backup:65:rts"],
    "6 uploads": 6 * ["backup:130:"],
    "18 uploads at six rates": 3 * [f"backup:{rate}:" for rate in RATES],
    "12 uploads, 6 viewers": 12 * ["backup:65:"] + 6 * ["view:65:fair"],
    "the same with RTS/CTS": 12 * ["backup:65:rts"] + 6 * ["view:65:fair,rts"],
    "8 uploads, 6 callers": 8 * ["backup:130:"] + 6 * ["meet:130:fair"],
    "3 uploads, 8 browsers": 3 * ["backup:87:"] + 8 * ["web:87:"],
    "12 uploads, 4 downloads": 12 * ["backup:65:"] + 4 * ["download:65:"],
    # These had no part in the design.
    "16 slow uploads": 16 * ["backup:26:"],
    "30 fast uploads": 30 * ["backup:173:"],
    "10 RTS uploads, 4 gamers": 10 * ["backup:130:rts"] + 4 * ["game:130:fair"],
    "5 uploads, 3 callers": 5 * ["backup:52:"] + 3 * ["meet:52:fair"],
}


def predicted_gain(args: list[str], cwtune: str, mode: str) -> tuple[float | None, float]:
    """Returns the mean gain that was predicted for a tuned setting, if any was, and the goodput that the people got."""
    with tempfile.NamedTemporaryFile("r") as decisions:
        controller = f"{replay(cwtune)} --trial={str(mode == 'in a trial').lower()} | tee {decisions.name}"
        got = simulate(args, controller=shlex.join(["python3", HERE + "/dry.py", os.devnull, controller]) if mode == "dry run" else controller)
        # The simulator does not wait for tee, which may be in the middle of the last line.
        polls = [json.loads(line) for line in decisions.read().split("\n")[SETTLING:-1]]
    given = [p for d in polls if (p := d.get("predicted_mbps", {})).keys() == {"stock", "chosen"} and not d["reason"].startswith("stock")]
    if not given:
        return None, got["total"]
    return sum(p["chosen"] for p in given) / sum(p["stock"] for p in given) - 1, got["total"]


def score_predictions(cwtune: str) -> int:
    """Prints each crowd's figures, and returns how many predictions are too far out."""
    def one(case: tuple[str, str]) -> list[float | None]:
        args = [f"secs={SECONDS}", "driver=" + case[1], *CROWDS[case[0]]]
        gains, goodputs = zip(*(predicted_gain(args, cwtune, mode) for mode in MODES))
        return [goodputs[1] / goodputs[0] - 1, *gains]

    cases, errors = [(crowd, driver) for crowd in CROWDS for driver in DRIVERS], []
    for (crowd, driver), (measured, *predicted) in zip(cases, ThreadPoolExecutor(os.cpu_count()).map(one, cases)):
        own = [abs(p - measured) for p in predicted if p is not None]
        figures = "  ".join(f"{mode} {'none' if p is None else format(p, '+4.0%')}" for mode, p in zip(MODES, predicted))
        print(f"{crowd:24} {driver:8} measured {measured:+4.0%}  {figures}{'  Miss' * (max(own, default=0) > MOST_ERROR)}", flush=True)
        errors += own
    missed = sum(error > MOST_ERROR for error in errors)
    print(f"{len(errors)} of {len(MODES) * len(cases)} were given. The mean error is {100 * sum(errors) / len(errors):.1f} points, and the largest {100 * max(errors):.1f}.")
    print(f"predictions: {len(errors) - missed} passed, {missed} failed")
    return missed
