"""Prints the figures in Markdown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from benchmarks.trial import Trial


def print_tables(tenth: Sequence[Trial], whole: Sequence[Trial]) -> None:
    def table(heading: str, columns: Sequence[Mapping[str, str]]) -> None:
        if works := dict.fromkeys(work for column in columns for work in column):
            print(f"\n| {heading} | {' | '.join(each.store for each in whole)} |\n|---|{'---|' * len(whole)}")
        for work in works:
            print(f"| {work} | {' | '.join(column.get(work, '–') for column in columns)} |")

    table("Guji ÷ ogr2ogr", [_beside_peers(each) for each in whole])
    tipg = max(each.tipg_seconds for each in whole)
    table(f"Guji ÷ tipg ({1000 * tipg:.0f} ms): national; county", [_pages(each) for each in whole])
    table("Ten times the data", [_growth(*pair) for pair in zip(tenth, whole, strict=True)])
    table("Also", [each.remarks for each in whole])


def _beside_peers(trial: Trial) -> dict[str, str]:
    pairs = ((work, trial.runs[work].seconds, peer) for work, peer in trial.peers.items())
    return {work: f"**{ours / theirs:.2f} ×** ({ours:.1f} s, {theirs:.1f} s)" for work, ours, theirs in pairs}


def _pages(trial: Trial) -> dict[str, str]:
    return {
        page: "; ".join(f"**{each / trial.tipg_seconds:.2f} ×** ({1000 * each:.0f} ms)" for each in seconds)
        for page, seconds in trial.pages.items()
    }


def _growth(tenth: Trial, whole: Trial) -> dict[str, str]:
    return {
        work: f"{ran.seconds / tenth.runs[work].seconds:.1f} × ({ran.seconds:.1f} s), {ran.megabytes:.0f} MB"
        for work, ran in whole.runs.items()
        if work in tenth.runs
    }
