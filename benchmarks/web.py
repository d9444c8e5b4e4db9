"""Guji's pages and tipg's features, asked for over loopback."""

from __future__ import annotations

import random
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import requests

from benchmarks.census import SEED
from benchmarks.cluster import free_port
from benchmarks.commands import GUJI, PASSWORD

REQUESTS = 60
USERS = 20

Question = Callable[[random.Random, Any], str]
"""An address, from chance and from a site that the account can see."""


def _filters(chance: random.Random, site: Any) -> str:
    region = chance.choice(["", "", site.county[:2] + "0000", site.county])
    return f"region={region}&level={chance.choice(['', '', 'national,provincial', 'county', 'registered'])}"


def _viewport(chance: random.Random, site: Any) -> str:
    zoom = chance.randint(4, 15)
    width, height = 1360 / 2 * 360 / 256 / 2**zoom, 800 / 2 * 360 / 256 / 2**zoom * 0.85
    box = f"{site.lon - width:.5f},{site.lat - height:.5f},{site.lon + width:.5f},{site.lat + height:.5f}"
    return f"/map/points?zoom={zoom}&view={box}&colour={chance.choice(['risk', 'risk', 'tier', 'grade', 'verdict'])}"


QUESTIONS: dict[str, Question] = {
    "Map data, zoom 4 to 15": _viewport,
    "A summary": lambda chance, site: f"/summary?{_filters(chance, site)}",
    "A page of risks": lambda chance, site: f"/priorities?{_filters(chance, site)}&page={chance.randint(1, 3)}",
    "A page of priorities": lambda chance, site: (
        f"/priorities/buildings?{_filters(chance, site)}&page={chance.randint(1, 3)}"
    ),
    "A page of “survey first”": lambda chance, site: f"/survey-first?{_filters(chance, site)}",
    "A search": lambda chance, site: f"/sites?search={chance.choice([site.name[:2], site.name[1:4], site.code])}",
    "The dashboard": lambda chance, site: f"/monitor?{_filters(chance, site)}",
    "The ledger of dangers": lambda chance, site: (
        f"/dangers?{_filters(chance, site)}&show={chance.choice(['open', 'late'])}"
    ),
    "The patrols due": lambda chance, site: f"/patrols?{_filters(chance, site)}&due={chance.choice(['', 'missed'])}",
}


@contextmanager
def _server(command: Sequence[str], environment: Mapping[str, str] | None = None) -> Iterator[str]:
    port = free_port()
    with subprocess.Popen([*command, "--port", str(port)], env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with suppress(requests.ConnectionError):
                    _client().get(address := f"http://127.0.0.1:{port}")
                    break
                time.sleep(0.2)
            else:
                raise RuntimeError(f"{command} did not start")
            yield address
        finally:
            process.terminate()


def guji_server(location: str) -> Any:
    return _server([*GUJI, "serve", "--db", location])


def tipg_seconds(python: str, database: str, sites: pd.DataFrame) -> float:
    """The 95th percentile for 1,000 features in a box, from the table that ogr2ogr made."""
    chance, times = random.Random(SEED), []
    command = [python, "-m", "uvicorn", "tipg.main:app", "--host", "127.0.0.1", "--log-level", "warning"]
    with _server(command, {"DATABASE_URL": database}) as address:
        client = _client()
        for site in sites.sample(REQUESTS + 5, random_state=SEED).itertuples():
            # The smallest box around the site that holds a little over 1,000, so that tipg has few to count.
            half = np.partition(np.maximum(abs(sites.lon - site.lon), abs(sites.lat - site.lat)), 1500)[1500]
            half *= chance.uniform(1, 1.2)
            box = f"{site.lon - half},{site.lat - half},{site.lon + half},{site.lat + half}"
            seconds, answer = _timed(
                client, f"{address}/collections/public.sites/items?f=geojson&limit=1000&bbox={box}"
            )
            if len(answer.json()["features"]) != 1000:
                raise RuntimeError("tipg did not return 1,000 features")
            times.append(seconds)
    return float(np.percentile(times[5:], 95))


@dataclass
class Visitor:
    address: str
    sites: pd.DataFrame
    client: requests.Session

    @classmethod
    def signed_in(cls, address: str, name: str, sites: pd.DataFrame) -> Visitor:
        client = _client()
        token = re.findall(r'name="csrf_token" value="(.+?)"', client.get(f"{address}/sign-in").text)[0]
        form = {"name": name, "password": PASSWORD, "csrf_token": token}
        _timed(client, client.post(f"{address}/sign-in?next=/summary", form).url)
        return cls(address, sites, client)

    def ask(self, question: Question, chance: random.Random) -> float:
        site = next(self.sites.iloc[[chance.randrange(len(self.sites))]].itertuples())
        return _timed(self.client, self.address + question(chance, site))[0]

    def percentile(self, question: Question) -> float:
        """Every request counts, the first of its kind too."""
        chance = random.Random(SEED)
        return float(np.percentile([self.ask(question, chance) for _ in range(REQUESTS)], 95))

    def first_view(self) -> tuple[int, int]:
        """The bytes of data that the national map first receives, as sent, and the sites that they count."""
        view = "zoom=4&view=56.25,0,146.25,67.5"
        asked = (f"points?{view}", "legend", f"belts?{view}", f"base?{view}", "base?zoom=4&view=100,0,130,30")
        answers = [_timed(self.client, f"{self.address}/map/{each}")[1] for each in asked]
        counted = sum(row[3] for row in answers[0].json()["rows"]) + answers[1].json()["unplaced"]
        return sum(int(answer.headers["Content-Length"]) for answer in answers), counted


def crowd(visitors: Sequence[Visitor], seconds: float) -> tuple[list[float], int]:
    """Each asks one thing after another, without pause. Returns the times of the answers, and the errors."""
    end = time.monotonic() + seconds

    def browse(number: int) -> list[float | None]:
        chance = random.Random(number)
        times: list[float | None] = []
        while time.monotonic() < end:
            try:
                times.append(visitors[number].ask(chance.choice(list(QUESTIONS.values())), chance))
            except requests.RequestException:
                times.append(None)
        return times

    with ThreadPoolExecutor(len(visitors)) as pool:
        times = [each for theirs in pool.map(browse, range(len(visitors))) for each in theirs]
    return [each for each in times if each is not None], times.count(None)


def _client() -> requests.Session:
    client = requests.Session()
    client.trust_env = False
    return client


def _timed(client: requests.Session, url: str) -> tuple[float, requests.Response]:
    start = time.perf_counter()
    answer = client.get(url, timeout=60)  # a page past the end of a list leads to its last
    if answer.status_code != 200 or "/sign-in" in answer.url:
        raise requests.HTTPError(f"{url}: {answer.status_code} at {answer.url}")
    return time.perf_counter() - start, answer
