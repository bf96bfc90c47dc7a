import sys
import time
from argparse import ArgumentParser
from contextlib import suppress

from destinations.demo.carrier.network import GATEWAY_URL, Network
from destinations.demo.carrier.server import Carrier


def main() -> None:
    parser = ArgumentParser(description="Stand in for Twilio, on this machine only.")
    parser.add_argument("--port", type=int, default=0, help="default: any that is free")
    parser.add_argument("--portal", required=True, help="its EDSTATUS_URL, such as http://127.0.0.1:8000")
    parser.add_argument("--minutes", type=float, default=60, help="how long to run; default: 60")
    options = parser.parse_args()
    network = Network(f"{options.portal.rstrip('/')}/twilio/replies/")
    with Carrier(network, options.port) as carrier, suppress(KeyboardInterrupt):
        sys.stdout.write(f"TWILIO_API_URL={carrier.url}\nThe gateway's URL is {GATEWAY_URL}\n")
        sys.stdout.flush()
        time.sleep(options.minutes * 60)


if __name__ == "__main__":
    main()
