"""Scores a controller on rooms, beside stock, one fixed setting for all of them, and hindsight."""
import os
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from room import SECONDS, harms, hindsight, line, simulate

ONE_FIXED, ENOUGH_ROOMS = "63/15/3008/63/4096", 100
# Each figure's words, and the least and the most that it may be.
TARGETS = [("of hindsight's gain in late packets", .85, 9), ("of its gain in page time", .8, 9), ("of stock's goodput", 1.03, 9),
           ("of rooms harmed", 0, .03), ("of polls change the setting", 0, .05)]


def figures(runs, stocks, bests):
    """Returns one policy's figures, in the order of TARGETS."""
    def gain(key):
        return sum(s[key] - r[key] for r, s in zip(runs, stocks)) / max(1e-9, sum(s[key] - b[key] for b, s in zip(bests, stocks)))
    return [gain("late"), gain("page"), mean(r["total"] / s["total"] for r, s in zip(runs, stocks)),
            mean(bool(harms(r, s)) for r, s in zip(runs, stocks)), mean(r["changes"] for r in runs) / SECONDS]


def targets(count, fixed):
    """In a few rooms, one try that passes or fails by chance moves a gain by several points. There, the gains need only beat the fixed setting's."""
    if count >= ENOUGH_ROOMS:
        return TARGETS
    return [(what, least, most) for (what, _, most), least in zip(TARGETS[:2], fixed)] + TARGETS[2:]


def score(rooms, controller):
    """Prints a line for each room, the table and the targets, and returns how many are missed."""
    def one(room):
        name, args = room
        stock, runs, best = hindsight(args)
        got = simulate(args, controller=controller)
        trio = lambda key, form: "/".join(format(r[key], form) for r in (stock, got, runs[best]))
        print(f"{name:11} late {trio('late', '5.1%')}  page {trio('page', '5.2f')}  total {got['total'] / stock['total']:4.0%}  best {best:20}"
              f"  changes {got['changes']:3}  {'HARMS ' * bool(harms(got, stock))}{' '.join(harms(got, stock))}\n", end="", flush=True)
        return stock, runs[ONE_FIXED], got, runs[best]

    print("Each trio is stock / cwtune / the best fixed setting in hindsight.")
    stocks, fixed, tuned, bests = zip(*ThreadPoolExecutor(os.cpu_count()).map(one, rooms))
    print("\n| policy | late | page | gain in late | gain in pages | goodput | rooms harmed | polls with a change |\n|---|--:|--:|--:|--:|--:|--:|--:|")
    for label, runs in ("stock", stocks), ("always " + ONE_FIXED, fixed), ("cwtune", tuned), ("hindsight", bests):
        cells = [label, f"{mean(r['late'] for r in runs):.1%}", f"{mean(r['page'] for r in runs):.2f} s"]
        print("|", " | ".join(cells + [f"{figure:.1%}" for figure in figures(runs, stocks, bests)]), "|")
    bounds = targets(len(tuned), figures(fixed, stocks, bests))
    missed = [f"Miss: {value:.1%} {what}" for value, (what, least, most) in zip(figures(tuned, stocks, bests), bounds) if not least <= value <= most]
    print("", *missed or ["No target is missed."], sep="\n")
    return len(missed)


def show(room, controller):
    name, args = room
    stock, runs, best = hindsight(args)
    print(name, *args)
    for setting, run in runs.items():
        print(line(setting, run), "best" * (setting == best), *harms(run, stock))
    got = simulate(args, controller=controller)
    print(line("cwtune", got), *harms(got, stock), "\nsecond:setting", got["timeline"])
