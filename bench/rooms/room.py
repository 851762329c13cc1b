"""Draws rooms, runs them in air.cc, and says what their people saw."""
import hashlib
import json
import os
import random
import subprocess

HERE = os.path.dirname(os.path.abspath(__file__))
SOURCE = HERE + "/air.cc"
CACHE = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
WORK = os.path.join(CACHE, "cwtune-bench", "rooms-" + hashlib.sha1(open(SOURCE, "rb").read()).hexdigest()[:10])
# A setting is the clients' CWmin, the AP's, and the clients' TXOP limit; and then perhaps the clients' CWmax, and the AP's TXOP.
SECONDS, STOCK = 600, "15/15/0"
FIXED = ["15/15/3008", "31/15/3008", "63/15/3008", "63/15/1504", "127/15/3008", "127/15/1504", "255/15/1504", "127/31/3008", "255/63/0",
         "15/15/3008/1023/4096", "63/15/3008/63/4096", "127/15/2016/127/4096", "255/31/2016/255/4096"]
AIR = os.environ.get("AIR", "").split()  # more options for every room, such as floor=1023
LIVE, UPLOADS = ("meet", "view", "voice", "game", "cloud", "camera"), ("files", "handin")

# For each kind of room: how many people, what they mostly do, and how many of them also start a transfer.
PLACES = {
    "home":   ((4, 9),   dict(meet=3, game=2, cloud=.5, tube=3, web=3, camera=1.5, idle=3), .4),
    "class":  ((16, 30), dict(view=3, meet=1.5, web=5, tube=.5, idle=2), .25),
    "office": ((10, 24), dict(meet=3, view=1.5, voice=1, web=4, files=2, idle=2), .25),
    "cafe":   ((8, 22),  dict(web=6, tube=3, voice=1, meet=1, game=.5, files=1, idle=3), .2),
}


def spell(dice, shortest, longest):
    length = dice.randint(shortest, longest)
    start = dice.randint(-length // 2, SECONDS - length // 2)
    return f"@{max(0, start)}-{start + length}"


def draw(seed):
    """Returns the room's name and the simulator's arguments."""
    dice, place = random.Random(seed), list(PLACES)[seed % len(PLACES)]
    count, habits, transferring = PLACES[place]
    width = dice.choice([20, 20, 20, 40, 40, 80])
    chances = dict(rts=dice.uniform(.2, .8), mute=.35, fair=.5, dozes=.5, scans=.1, lossy=.1,
                   deaf=dice.choice([0, 0, 0, .1]), limitless=dice.choice([0, 0, .3]))

    def station(does, *extra):
        per_20_mhz = dice.choices([13, 26, 52, 65, 87, 130, 173], [1, 2, 4, 5, 4, 4, 2])[0]
        return f"{does}:{per_20_mhz * width // 20}:" + ",".join([t for t, p in chances.items() if dice.random() < p] + list(extra))

    rush = dice.randint(60, SECONDS - 120) if place == "class" and dice.random() < .6 else None
    people = []
    for _ in range(dice.randint(*count)):
        does = dice.choices(list(habits), list(habits.values()))[0] + (spell(dice, 120, 600) if dice.random() < .5 else "")
        if dice.random() < transferring:
            does += "+" + dice.choice(["backup", "backup", "backup", "download"]) + spell(dice, 30, 400)
        people.append(station(does + (f"+handin@{rush}-{rush + 20}" if rush else "")))
    people += [station("backup" + spell(dice, 60, 500)) for _ in range(dice.choice([0, 0, 1, 2, 4]))]
    next_door = dice.choice([[], [], [], ["web", "tube"], ["meet", "tube", "web", "files"], ["download" + spell(dice, 60, 400), "web"],
                             ["backup" + spell(dice, 60, 400), "download" + spell(dice, 60, 400), "web"],
                             ["backup" + spell(dice, 200, 600) for _ in range(4)] + ["meet", "web"]])
    options = dict(secs=SECONDS, seed=seed, width=width, driver=dice.choice(["full", "full", "offload", "bare"]),
                   wan=dice.choice([0, 0, 0, 20, 50]), aptxop=dice.choice([0, 2016]))
    return f"{place}-{seed}", [f"{k}={v}" for k, v in options.items()] + AIR + people + [station(does, "next") for does in next_door]


def replay(cwtune):
    """Returns the controller that a cwtune command makes."""
    return cwtune + " replay --json -"


def simulate(args, setting=STOCK, controller=""):
    """Returns what the people saw. Runs with no controller are kept on disk."""
    command = [WORK + "/air", "fixed=" + setting, *args]
    kept = f"{WORK}/{hashlib.sha1(' '.join(command[1:]).encode()).hexdigest()}.json"
    if controller or not os.path.exists(kept):
        text = subprocess.check_output(command, text=True, env={**os.environ, "CONTROLLER": controller})
        if not controller:
            with open(f"{kept}.{os.getpid()}", "w") as partial:  # so that an interrupted run leaves no half of one
                partial.write(text)
            os.replace(partial.name, kept)
    run = json.loads(text if controller else open(kept).read())
    run["next door"] = run["kinds"].get("next door", {}).get("bytes", 0)
    kinds = {kind: k for kind, k in run.pop("kinds").items() if kind != "next door" and k["seconds"]}
    live = [k for kind, k in kinds.items() if kind in LIVE and k["sent"]]
    wait = lambda *of: sum(kinds[k]["waited"] for k in of if k in kinds) / max(1, sum(kinds[k]["waits"] for k in of if k in kinds))
    late = sum(k["seconds"] * (1 - k["prompt"] / k["sent"]) for k in live) / max(1, sum(k["seconds"] for k in live))
    return dict(run, late=late, page=wait("web"), upload=wait(*UPLOADS), live=sum(k["bytes"] for k in live) * 8e-6 / SECONDS,
                total=sum(k["bytes"] for k in kinds.values()) * 8e-6 / SECONDS)


def harms(got, stock):
    checks = {"late": got["late"] > stock["late"] + .02, "pages": got["page"] > 1.15 * stock["page"] + .05,
              "streams": got["live"] < .9 * stock["live"], "uploads": got["upload"] > 2 * stock["upload"], "total": got["total"] < .9 * stock["total"],
              "neighbour": got["next door"] < .9 * stock["next door"]}
    return [name for name, failed in checks.items() if failed]


def hindsight(args):
    """Returns stock, every fixed setting, and the harmless one that serves the light best."""
    runs = {setting: simulate(args, setting) for setting in [STOCK, *FIXED]}
    best = min((s for s in runs if not harms(runs[s], runs[STOCK])), key=lambda s: runs[s]["late"] + runs[s]["page"] / 10)
    return runs[STOCK], runs, best


def line(label, r):
    return f"{label:20} late {r['late']:5.1%}  page {r['page']:5.2f} s  upload {r['upload']:5.1f} s  streams {r['live']:5.1f}  total {r['total']:6.1f} Mbit/s"


def build():
    if not os.path.exists(WORK + "/air"):
        os.makedirs(WORK, exist_ok=True)
        subprocess.run(["g++", "-O3", "-std=c++20", SOURCE, "-o", WORK + "/air"], check=True)
