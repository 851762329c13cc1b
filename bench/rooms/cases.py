"""Rooms made by hand, each with what cwtune must do there. Each runs on every driver."""
import os
import shlex
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from room import HERE, SECONDS, STOCK, harms, replay, simulate
from trials import run_trial

VIEWERS = 5 * ["view:65:fair"]
BACKUPS = 8 * ["backup:65:"]
BURSTS = range(0, SECONDS, 40)
DRIVERS = ("full", "offload", "bare")


def setting_is(tuned, seconds):
    """Returns a check that cwtune is tuned, or at stock, in nine of ten of these seconds."""
    def check(got, _):
        changes = [(0, STOCK)] + [(int(at), setting) for at, setting in (change.split(":") for change in got["timeline"].split())]
        right = [([setting for at, setting in changes if at <= second][-1].split("/")[:3] != STOCK.split("/")) == tuned for second in seconds]
        return "" if sum(right) >= .9 * len(right) else f"right in {sum(right)} s of {len(right)}: {got['timeline']}"
    return check


def unharmed(got, stock):
    return " ".join(harms(got, stock))


def no_later(got, stock):
    return "" if got["late"] <= stock["late"] + .005 else f"{got['late']:.1%} late, against {stock['late']:.1%}"


def a_quarter_as_late(got, stock):
    return "" if got["late"] <= stock["late"] / 4 else f"{got['late']:.1%} late, against {stock['late']:.1%}"


def keeps_goodput(got, stock):
    return "" if got["total"] >= .85 * stock["total"] else f"{got['total'] / stock['total']:.1%} of stock's goodput"


CASES = {
    "the backups end": (VIEWERS + 8 * ["backup@0-120:65:"], setting_is(False, range(180, SECONDS))),
    "a backup ends, and its call goes on": (VIEWERS + BACKUPS + ["meet+backup@0-200:65:fair"], setting_is(True, range(200, SECONDS))),
    "the backups come in bursts": (VIEWERS + 8 * ["+".join(f"backup@{at}-{at + 25}" for at in BURSTS) + ":65:"],
                                   setting_is(True, [at + second for at in BURSTS for second in range(4, 25)])),
    "a neighbour's uploads end": (VIEWERS + BACKUPS + 8 * ["backup@0-200:65:next"], setting_is(True, range(260, SECONDS))),
    "a neighbour's one upload goes on": (VIEWERS + BACKUPS + ["backup:65:next"], unharmed),
    "two backups ignore the window": (VIEWERS + BACKUPS + 2 * ["backup:65:deaf"], setting_is(False, range(SECONDS))),
    "calls behind a slow line": (["wan=35"] + 4 * ["meet:87:fair"] + 12 * ["backup:87:"], no_later),
    "most use RTS/CTS": (["width=40"] + 3 * ["meet:130:rts"] + 4 * ["view:130:rts"] + 4 * ["web:130:rts"] + 8 * ["backup:130:rts"] + 2 * ["backup:130:"],
                         keeps_goodput),
    "files in an office": (4 * ["meet:65:fair"] + 8 * ["web:65:"] + 2 * ["tube:65:"] + 4 * ["files:65:"], unharmed),
    "files in a cafe": (2 * ["meet:65:fair"] + 12 * ["web:52:rts"] + 3 * ["tube:65:"] + 2 * ["files:87:rts"], unharmed),
    "files beside downloads": (2 * ["meet:65:fair"] + 4 * ["web:65:"] + 2 * ["download:65:"] + 2 * ["files:65:"], unharmed),
    "a class beside a busy neighbour": (6 * ["meet:65:fair"] + 8 * ["web:65:"] + 3 * ["backup:65:"] + 4 * ["backup:65:next"], unharmed),
}
CASES |= {f"a weak caller among {count} uploads": (["voice:3:weak,fair"] + count * ["backup:65:"], a_quarter_as_late) for count in (2, 4, 9)}


def check_room(name, driver, cwtune):
    people, check = CASES[name]
    args = [f"secs={SECONDS}", "driver=" + driver, *people]
    return check(simulate(args, controller=replay(cwtune)), simulate(args))


def check_mixed_rates(driver, cwtune):
    """Uploads at four rates must not be taken for devices that ignore the window."""
    people = [f"backup:{mbps}:" for mbps in (13, 26, 65, 173) for _ in range(5)]
    tuned = [simulate(["secs=60", f"seed={seed}", "driver=" + driver, *people], controller=replay(cwtune))["tuned"] for seed in range(1, 21)]
    return "" if sum(seconds >= 50 for seconds in tuned) >= 19 else f"the seeds are tuned for {tuned} s of the first minute"


def check_slow_polls(interval, cwtune):
    """Without a survey, a neighbour who arrives later must be found at any interval."""
    args = [f"secs={SECONDS}", "driver=bare", *12 * ["backup:65:"], f"backup@40-{SECONDS}:65:next"]
    slow = shlex.join(["python3", HERE + "/slow.py", str(interval), replay(cwtune)])
    kept = simulate(args, controller=slow)["total"] / simulate(args)["total"]
    return "" if kept >= .93 else f"{kept:.1%} of stock's goodput"


def check_harm_is_stopped(driver, cwtune):
    """A slow upload ignores the window, and starves one fast upload alone. The ceiling misses that, and the trial must not."""
    args = [f"secs={SECONDS}", "driver=" + driver, *VIEWERS[:3], "backup:7:deaf", "backup:173:"]
    stock, (got, trial) = simulate(args), run_trial(args, cwtune)
    if not harms(simulate(args, controller=replay(cwtune)), stock):
        return "it is not harmed without a trial, and so shows nothing"
    return unharmed(got, stock) if trial.get("result") == "loss" else f"the trial has {trial}"


CHECKS = {f"{name}, {driver} driver": partial(check_room, name, driver) for name in CASES for driver in DRIVERS}
CHECKS |= {f"uploads at four rates, {driver} driver": partial(check_mixed_rates, driver) for driver in DRIVERS}
CHECKS |= {f"a neighbour arrives, with polls every {interval} s": partial(check_slow_polls, interval) for interval in range(2, 6)}
CHECKS |= {f"a trial stops harm, {driver} driver": partial(check_harm_is_stopped, driver) for driver in DRIVERS}


def check_all(cwtune):
    """Prints each case that fails, and returns how many did."""
    def one(name):
        if fault := CHECKS[name](cwtune):
            print(f"FAILED: {name}: {fault}", flush=True)
        return bool(fault)

    faults = list(ThreadPoolExecutor(os.cpu_count()).map(one, CHECKS))
    print(f"cases: {faults.count(False)} passed, {faults.count(True)} failed")
    return sum(faults)
