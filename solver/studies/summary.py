"""A model's answer in a few words: what the headline shows, and what a report begins with."""

import math
from dataclasses import dataclass

from graph.expressions.parser import is_plain_number
from graph.expressions.units import HOURS, time_word
from graph.model.project import Model, Project
from graph.model.scope import Scope
from graph.numbers import duration, near_one, rounded
from solver.measures import MEASURES, complement_of, label_of, mission_time, own_keys
from solver.point import Snapshot, time_snapshot


@dataclass(frozen=True)
class Summary:
    caption: str
    value: str
    details: str
    sentence: str
    more: str = ""
    """A line about the mission."""


def headline_key(project: Project, model: Model, long_run: Snapshot) -> str:
    if project.headline in (*MEASURES, *own_keys(model)):
        return project.headline
    return (
        "reliability"
        if long_run.built_in["availability"] == 0 < long_run.built_in["mttf"]
        else "availability"
    )


def needs_moment(project: Project, model: Model, long_run: Snapshot) -> bool:
    key = headline_key(project, model, long_run)
    return bool(project.mission) or (key in MEASURES and not MEASURES[key].long_run)


def summary_time(project: Project, long_run: Snapshot) -> float:
    """Without a mission: a year, or a round time well within the MTTF."""
    year, mttf = float(HOURS["year"] / HOURS[project.time_unit]), long_run.built_in["mttf"]
    time = mission_time(project)
    if time is None:
        time = 10.0 ** math.floor(math.log10(mttf / 2)) if 0 < mttf < 2 * year else year
    return time


def summary_moment(project: Project, model: Model, long_run: Snapshot) -> Snapshot | None:
    if not needs_moment(project, model, long_run):
        return None
    return time_snapshot(model, Scope(project.parameters), summary_time(project, long_run))


def shown_value(project: Project, key: str, snapshot: Snapshot) -> str:
    """With its unit."""
    values = snapshot.built_in | snapshot.own
    if (complement := complement_of(key)) is not None:
        return near_one(values[key], values[complement])
    if key == "downtime_per_year":
        return duration(values[key])
    unit = MEASURES[key].unit if key in MEASURES and math.isfinite(values[key]) else ""
    word = time_word(project.time_unit)
    return rounded(values[key], 5) + {"": "", "{unit}s": f" {word}"}.get(unit, f" per {word}")


def summarise(
    project: Project, model: Model, long_run: Snapshot, moment: Snapshot | None
) -> Summary:
    key, values = headline_key(project, model, long_run), long_run.built_in
    word = time_word(project.time_unit)
    at = project.mission or f"{rounded(summary_time(project, long_run))} {word}"
    at += f" {word}" if is_plain_number(at) else ""
    mttf = shown_value(project, "mttf", long_run)
    survival = (
        f"a reliability of {shown_value(project, 'reliability', moment)} over {at}"
        if moment
        else ""
    )
    if values["availability"] == 0:
        details = f"MTTF {mttf} · it stays down for good"
        sentence = (
            f"{model.name} has a mean time to failure of "
            f"{mttf}{', and ' if survival else ''}{survival}. In the end it stays down."
        )
    else:
        down, nines = duration(values["downtime_per_year"]), rounded(values["nines"], 3)
        details = f"{nines} nines · {down} down a year · MTTF {mttf}"
        sentence = (
            f"{model.name} is down {down} a year on average: an availability of "
            f"{shown_value(project, 'availability', long_run)}, or {nines} nines. "
            f"Its mean time to failure is {mttf}{', with ' if survival else ''}{survival}."
        )
    if key in MEASURES and not MEASURES[key].long_run:
        value = shown_value(project, key, moment) if moment else "…"
        caption, more = f"{label_of(key)} over {at}", ""
    else:
        caption, value = label_of(key), shown_value(project, key, long_run)
        more = (
            f"Reliability over {at}: {shown_value(project, 'reliability', moment) if moment else '…'}"
            if project.mission
            else ""
        )
    if key not in ("availability", "reliability", "nines", "downtime_per_year", "mttf"):
        sentence += f" {caption}: {value}."
    return Summary(caption, value, details, sentence, more)
