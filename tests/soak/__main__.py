"""`python -m tests.soak` flies every aircraft for long, loads a server, and crashes a lesson."""

import argparse
import sys

from tests.soak import flights, lesson, realtime


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("--hours", type=float, default=24, help="simulated, for each aircraft")
    parser.add_argument("--networks", type=int, default=400, help="random ones, 10 minutes each")
    parser.add_argument("--minutes", type=float, default=10, help="in real time")
    parser.add_argument("--kills", type=int, default=20, help="rounds of them in a lesson")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    passed = True
    if options.hours:
        passed &= flights.run(3600 * options.hours, options.seed)
    if options.networks:
        passed &= flights.run_networks(options.networks, options.seed)
    if options.minutes:
        passed &= realtime.run(60 * options.minutes)
    if options.kills:
        passed &= lesson.run(options.kills, options.seed)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
