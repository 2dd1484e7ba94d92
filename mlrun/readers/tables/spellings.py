"""The meanings that a column may have, and the titles that give each."""

from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.languages import OF_EXTRAS, OF_RULES, OF_STOPS, OF_VEHICLES, with_further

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
ADDRESS_COLUMNS = {
    "address": "address fulladdress address1 addressline1 addressline addr adresse anschrift direccion dirección "
    "indirizzo adres endereco endereço morada",
    "street": "street streetaddress streetname street1 addrstreet road strasse straße str strassenr straßenr "
    "strassehausnummer straßehausnummer rue voie calle via straat rua",
    "number": "housenumber houseno housenr streetnumber streetno addrhousenumber hausnummer hausnr hnr huisnummer "
    "civico number no nr num nummer numero numéro número",
    "postcode": "postcode postalcode zip zipcode addrpostcode plz postleitzahl codepostal cp npa cap cep codigopostal",
    "city": "city town addrcity municipality locality ort stadt wohnort ville commune localité ciudad localidad città "
    "citta comune plaats woonplaats cidade",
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
# The ends of a ride have English titles only, so the further ones join after those are made.
STOP_COLUMNS |= with_further(STOP_COLUMNS, OF_STOPS)
RULE_COLUMNS |= with_further(RULE_COLUMNS, OF_RULES)
EXTRA_COLUMNS |= with_further(EXTRA_COLUMNS, OF_EXTRAS)
KIND_COLUMNS = {"kind": ""}  # Its cells tell this column, more than its title.
STOP_TITLES = STOP_COLUMNS | JOINED_COLUMNS | RIDE_PLACES
STOP_TITLES |= {name: ADDRESS_COLUMNS[name] for name in ("address", "street", "postcode")}
VEHICLE_COLUMNS = {
    "id": "id vehicleid vehicle name vehiclename van vanid truck truckid technician technicianid driver driverid",
    "count": "count numberofvehicles vehiclecount numavailable quantity",
    "available": "available",
    "start": "start startid startdepot startdepotname startlocation startbase startstop depot depotid base home",
    "end": "end endid enddepot enddepotname endlocation endbase endstop",
    **{
        f"{end}_{axis}": " ".join(start + word for start in starts for word in words.split())
        for end, starts in (("start", ("start", "depot", "home", "base", "")), ("end", ("end",)))
        for axis, words in _AXES.items()
    },
    "start_address": "startaddress homeaddress depotaddress baseaddress",
    "end_address": "endaddress",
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
VEHICLE_COLUMNS |= with_further(VEHICLE_COLUMNS, OF_VEHICLES)
ALL_OF_STOPS = STOP_TITLES | PAIR_COLUMNS | RULE_COLUMNS | EXTRA_COLUMNS | RIDE_COLUMNS | KIND_COLUMNS
ALL_OF_STOPS |= ADDRESS_COLUMNS | {f"pickup_{name}": f"pickup{name}" for name in ADDRESS_COLUMNS}

# Their titles may end in a unit of time.
HOLD_TIMES = {"service", "time", "earliest", "latest", "window", "due", "done", "shift_start", "shift_end", "shift"}
HOLD_TIMES |= {"max_driving", "break", "break_earliest", "break_latest", "break_window"}
SUFFIXED = ("demand_", "returns_")
# Their cells are no numbers, and so do not show whether the file has decimal commas.
HOLD_WORDS = {"id", "mandatory", "window", "depot", "skills", "vehicle", "pickup", "done", "pickup_window"}
HOLD_WORDS |= {"dropoff_window", "start", "end", "shift", "break_window", "reload", "kind", "available"}
HOLD_WORDS |= {f"{side}_{name}" for side in ("start", "end") for name in ADDRESS_COLUMNS}
HOLD_MONEY = {"fixed_cost", "penalty", "profit"}  # Their cells may name a currency.
NEED_VEHICLES = ("skills", "vehicle")  # without a table of vehicles, these columns of the stops are only warned of
OF_BOTH_ENDS = ("service", "skills", "vehicle", "mandatory")  # of a ride; all others belong to its delivery


def end_of(title: str) -> str | None:
    """Which end of a ride a column such as pickup_address is about, if only one."""
    words = words_of(title)
    words = ("".join(words[:2]), *words[2:]) if words[:2] in (("pick", "up"), ("drop", "off")) else words
    ends = [end for end in _ENDS if {*words[:1], *words[-1:]} & {*_ENDS[end].split(), *_ENDS_OF_PLACES[end].split()}]
    return ends[0] if len(ends) == 1 else None
