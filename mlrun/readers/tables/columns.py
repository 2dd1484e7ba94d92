"""What a column's title means."""

import json
import re
import shlex
from functools import lru_cache
from typing import NamedTuple

from mlrun.model.errors import InputError, suggestion
from mlrun.model.lengths import length_named
from mlrun.readers.cells.titles import CLOCK_FORMAT, time_unit_named, words_of
from mlrun.readers.cells.titles import is_distance as is_distance
from mlrun.readers.cells.titles import unit_in as unit_in
from mlrun.readers.cells.titles import unit_in_heading as unit_in_heading

# Titles are compared in lower case, without spaces and punctuation. Of several that could be the id, the first counts.
STOP_COLUMNS = {
    "id": "id stopid name stop stopname customerid customer customername locationid siteid jobid nodeid custno "
    "location site node label code objectid address place city",
    "x": "x xcoord xcoordinate easting utmx utmeasting",
    "y": "y ycoord ycoordinate northing utmy utmnorthing",
    "lat": "lat latitude stoplat breitengrad latitud",
    "lon": "lon lng long longitude stoplon längengrad longitud",
    "service": "service servicetime serviceduration duration dwelltime",
    "weight": "weight",
    "demand": "demand",
    "profit": "profit",
    "mandatory": "mandatory",
}
JOINED_COLUMNS = {
    "latlon": "latlon latlng latlong latitudelongitude coordinates coordinate coords gps gpscoordinates position geo "
    "geolocation geopoint koordinaten",
    "lonlat": "lonlat lnglat longlat longitudelatitude wkt geometry geom thegeom",
    "xy": "xy",
}
PAIR_COLUMNS = {
    "from": "from fromid origin originid orig source sourceid src start waypoint1 fromstop fromnode "
    "fromname originname inputid var1 von",
    "to": "to toid destination destinationid dest destid target targetid dst end waypoint2 tostop tonode "
    "toname destinationname var2 nach",
    "time": "time duration traveltime travelduration drivetime drivingtime",
    "variance": "variance var",
}
RULE_COLUMNS = {
    "earliest": "earliest earliesttime earlieststart earlieststarttime earliestarrival twstart tw1start twopen twfrom "
    "twearly twbegin timewindowstart timewindowstart1 timewindowfrom timewindowopen windowstart windowopen windowfrom "
    "ready readytime slotstart slotfrom open opens opening opentime openingtime openfrom notbefore starttime "
    "timefrom fromtime deliverfrom deliverafter availablefrom appointmentstart release releasetime",
    "latest": "latest latesttime lateststart lateststarttime latestarrival twend tw1end twclose twto twlate "
    "timewindowend timewindowend1 timewindowto timewindowclose windowend windowclose windowto duedate deadline "
    "deliverby deliverbefore slotend slotto close closes closing closetime closingtime opento openuntil notafter "
    "endtime timeto totime availableto availableuntil appointmentend",
    "window": "window windows timewindow timewindows tw slot timeslot deliverywindow deliveryslot openinghours",
    "due": "due duetime dueby dueat softdeadline promised promisedtime promisedby",
    "skills": "skills skill requiredskills requiredskill skillsrequired specialtynames",
    "vehicle": "vehicle vehicles vehicleid vehicleids allowedvehicles technician driver van",
    "penalty": "penalty droppenalty skippenalty",
}
EXTRA_COLUMNS = {
    "pickup": "pickup pickupid pickupstop pickupstopid pickupnode pickuplocation pickupfrom collectfrom collectat",
    "returns": "returns returnamount returnquantity returnqty backhaul",
    "done": "done doneat donetime finishedat completedat completiontime finished completed",
}
_ENDS = {"pickup": "pickup origin collection", "dropoff": "dropoff delivery destination drop"}
_ENDS_OF_PLACES = {"pickup": "from orig source pu", "dropoff": "to dest target do"}  # from_time is a plain earliest
_AXES = {"lat": "lat latitude", "lon": "lon lng long longitude", "x": "x", "y": "y"}
_AT_AN_END = {
    "earliest": RULE_COLUMNS["earliest"] + " time datetime start from after",
    "latest": RULE_COLUMNS["latest"] + " end until by before",
    **{name: (STOP_COLUMNS | RULE_COLUMNS)[name] for name in ("window", "due", "service", "weight")},
    "done": EXTRA_COLUMNS["done"],
}
OF_EACH_END = (*_AXES, *_AT_AN_END)
RIDE_PLACES = {
    f"{end}_{axis}": " ".join(
        f"{start}{word} {word}{start}" for start in f"{starts} {_ENDS_OF_PLACES[end]}".split() for word in words.split()
    )
    for end, starts in _ENDS.items()
    for axis, words in _AXES.items()
}
RIDE_COLUMNS = RIDE_PLACES | {
    f"{end}_{meaning}": " ".join(start + word for start in starts.split() for word in words.split())
    for end, starts in _ENDS.items()
    for meaning, words in _AT_AN_END.items()
}
STOP_TITLES = STOP_COLUMNS | JOINED_COLUMNS | RIDE_PLACES
VEHICLE_COLUMNS = {
    "id": "id vehicleid vehicle name vehiclename van vanid truck truckid technician technicianid driver driverid",
    "count": "count numberofvehicles vehiclecount numavailable quantity",
    "start": "start startid startdepot startdepotname startlocation startbase startstop depot depotid base home",
    "end": "end endid enddepot enddepotname endlocation endbase endstop",
    **{
        f"{end}_{axis}": " ".join(start + word for start in starts for word in words.split())
        for end, starts in (("start", ("start", "depot", "home", "base", "")), ("end", ("end",)))
        for axis, words in _AXES.items()
    },
    "shift_start": "shiftstart shiftbegin shiftfrom starttime earlieststarttime earliest twstart timewindowstart "
    "availablefrom workstart departure",
    "shift_end": "shiftend shiftto endtime latestendtime latest twend timewindowend availableto availableuntil workend",
    "shift": "shift workinghours timewindow window",
    "capacity": "capacity capacities maxload",
    "skills": "skills skill specialtynames qualifications",
    "fixed_cost": "fixedcost fixedcosts",
    "max_stops": "maxstops maxjobs maxtasks maxorders maxordercount maxvisits",
    "max_driving": "maxdriving maxdrivingtime maxdrivetime maxtraveltime maxtotaltraveltime",
    "break": "break breakduration breaklength lunch lunchbreak lunchduration pause",
    "break_earliest": "breakearliest breakearlieststart breakstart breakfrom breakafter breaktwstart breakwindowstart "
    "earliestbreak lunchearliest",
    "break_latest": "breaklatest breaklateststart breakby breaktwend breakwindowend latestbreak lunchlatest",
    "break_window": "breakwindow breaktimewindow lunchwindow",
    "reload": "reload reloads reloadat reloadbase reloaddepot reloaddepots refill refillat",
}
_OF_STOPS = STOP_TITLES | PAIR_COLUMNS | RULE_COLUMNS | EXTRA_COLUMNS | RIDE_COLUMNS
_TIMES = {"service", "time", "earliest", "latest", "window", "due", "done", "shift_start", "shift_end", "shift"}
_TIMES |= {"max_driving", "break", "break_earliest", "break_latest", "break_window"}
SUFFIXED = ("demand_", "returns_")
_COORDINATE_UNITS = ("deg", "degree", "degrees", "dd", "wgs84", "n", "e")
_NEEDS_QUOTES = re.compile(r"""[,"'{}\n]""")
_ENTRY = re.compile(r"""\s*("[^"]*"|'[^']*'|[^:=,]+?)\s*[:=]\s*("(?:\\.|[^"\\])*"|'[^']*'|[^,]+?)\s*(?:,|$)""")

Mapping = dict[str, str | None]  # meaning to title; None ignores the column that would have it


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    title: str
    unit: str | None  # of time, if the title gives one
    mapped: bool = False


def column_mapping(text: str | None, of_vehicles: bool = False) -> Mapping:
    """From input.columns: {id: Customer, weight: Priority}, with or without the braces, and either way round."""
    known, amount = (VEHICLE_COLUMNS, ("capacity_",)) if of_vehicles else (_OF_STOPS, SUFFIXED)
    key_name = mapping_key(known)
    inner = (text or "").strip().removeprefix("{").removesuffix("}").strip()
    if _ENTRY.sub("", inner):
        raise InputError(f"{key_name}={text} is not valid. Write it like {key_name}=id:Name,skills:Trade.")
    mapping: Mapping = {}
    for key, title in _ENTRY.findall(inner):
        meaning, column = _unquoted(key), None if title == "null" else _unquoted(title)
        if meaning not in known and column in known and not meaning.startswith(amount):
            meaning, column = column, meaning
        if meaning.lower() not in known and not meaning.lower().startswith(amount):
            raise InputError(
                f"{key_name} cannot map {meaning}. Choose from {', '.join(known)}." + suggestion(meaning, known)
            )
        mapping[meaning.lower()] = column
    return mapping


def mapping_key(meanings: dict[str, str]) -> str:
    return "input.vehicles_columns" if meanings is VEHICLE_COLUMNS else "input.columns"


def mapping_to(titles: dict[str, str], key: str = "input.columns") -> str:
    """As a shell takes it."""
    entries = (
        f"{meaning}:{json.dumps(title, ensure_ascii=False) if _NEEDS_QUOTES.search(title) else title}"
        for meaning, title in titles.items()
    )
    return shlex.quote(f"{key}={','.join(entries)}")


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text)) if text.startswith('"') else text.removeprefix("'").removesuffix("'")
    except ValueError:
        return text.strip('"')


def rank_as(title: str, meaning: str, meanings: dict[str, str] = _OF_STOPS) -> int | None:
    """How usual this title is for the meaning, from 0; None if it is not."""
    return _rank(title[:300], meaning, meanings[meaning])


@lru_cache(maxsize=8192)  # a file's first rows are asked about many times
def _rank(title: str, meaning: str, titles: str) -> int | None:
    words, spellings = words_of(CLOCK_FORMAT.sub("", title)), titles.split()
    meaning = meaning.removeprefix("pickup_").removeprefix("dropoff_")
    if meaning in _TIMES and unit_in(title) and time_unit_named(words[-1]) and "".join(words) != "openinghours":
        words = words[: -2 if words[-2:-1] == ("in",) else -1] or (("time",) if meaning == "time" else ())
    elif meaning in ("x", "y", "lat", "lon") and len(words) > 1:
        words = words[:-1] if words[-1] in _COORDINATE_UNITS or length_named(words[-1]) else words
    return spellings.index("".join(words)) if "".join(words) in spellings else None


def end_of(title: str) -> str | None:
    """Which end of a ride a column such as pickup_address is about, if only one."""
    words = words_of(title)
    words = ("".join(words[:2]), *words[2:]) if words[:2] in (("pick", "up"), ("drop", "off")) else words
    ends = [end for end in _ENDS if {*words[:1], *words[-1:]} & {*_ENDS[end].split(), *_ENDS_OF_PLACES[end].split()}]
    return ends[0] if len(ends) == 1 else None


def recognised(titles: list[str], meanings: dict[str, str], mapping: Mapping) -> set[str]:
    """The meanings that a row would give as a header."""
    titles = titles[:500]
    worded = [title for title in titles if not title[:1].isdecimal()]
    return {
        meaning
        for meaning in meanings
        if _called(titles, mapping.get(meaning))
        or any(rank_as(title, meaning, meanings) is not None for title in worded)
    }


def _called(titles: list[str], wanted: str | None) -> list[int]:
    """Exactly, or else in any case and spacing, or else without the unit in its brackets."""
    if wanted is None:
        return []
    words = words_of(wanted)
    return (
        [index for index, title in enumerate(titles) if title == wanted]
        or [index for index, title in enumerate(titles) if words_of(title) == words != ()]
        or [index for index, title in enumerate(titles) if words_of(title.rpartition(" (")[0]) == words != ()]
    )


def find_columns(
    titles: list[str], meanings: dict[str, str], mapping: Mapping, place: str, found: dict[str, Column] | None = None
) -> dict[str, Column]:
    """Columns that were `found` earlier are taken."""
    key = mapping_key(meanings)
    taken = {column.index for column in (found or {}).values()}
    columns: dict[str, Column] = {}
    for meaning, wanted in mapping.items():
        if meaning in meanings and wanted is not None:
            if len(called := _called(titles, wanted)) != 1:
                raise InputError(
                    f"{place}: {key} names {wanted!r}, and {len(called) or 'no'} columns are called that. "
                    f"The titles are {', '.join(filter(None, titles[:30]))}."
                    + ("" if called else suggestion(wanted, titles[:500]))
                )
            columns[meaning] = Column(called[0], titles[called[0]], unit_in(titles[called[0]]), mapped=True)
    taken |= {index for meaning, title in mapping.items() if meaning != "id" for index in _called(titles, title)}
    for meaning in [meaning for meaning in meanings if meaning not in mapping]:
        ranks = ((rank_as(title, meaning, meanings), index) for index, title in enumerate(titles) if index not in taken)
        fits = sorted((rank, index) for rank, index in ranks if rank is not None)
        if len(fits) > 1 and (meaning not in ("id", "service", "done") or fits[0][0] == fits[1][0]):
            one, other = (titles[index] for _, index in fits[:2])
            cure = "Rename one" if one == other else f"Choose one with {mapping_to({meaning: one}, key)}"
            raise InputError(f"{place}: two columns give {meaning}, {one} and {other}. {cure}.")
        for _, index in fits[:1]:
            columns[meaning] = Column(index, titles[index], unit_in(titles[index]))
    return {meaning: columns[meaning] for meaning in meanings if meaning in columns}


def suffixed_columns(
    titles: list[str], amount: str, mapping: Mapping, place: str, found: dict[str, Column]
) -> dict[str, Column]:
    """Such as demand_kg, however its title is spaced."""
    taken = {column.index for column in found.values()}
    names = [words_of(title) for index, title in enumerate(titles) if index not in taken]
    wanted = ["_".join(words) for words in names if words[:1] == (amount,) and words[1:]]
    wanted += [meaning for meaning in mapping if meaning.startswith(amount + "_")]
    meanings = {meaning: meaning.replace("_", "") for meaning in wanted}
    return find_columns(titles, meanings, mapping, place, found)


def as_read(columns: dict[str, Column]) -> str:
    return ", ".join(
        meaning if column.title == meaning else f"{column.title or 'the first column'} as {meaning}"
        for meaning, column in columns.items()
    )
