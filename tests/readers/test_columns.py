"""A firm's export as it is: which row is the depot, which column the id, and what other titles mean."""

import re
import shlex

import pandas as pd
import pytest

import mlrun
from mlrun.model.errors import InputError
from mlrun.model.notes import warnings_among
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import DATA, ROOT, needs_data, write

FIRST_ROW = "is taken for the depot"


def read(stops, vans=None, as_day=True, **keys):
    settings = InputSettings(vehicles=vans and write("vans.csv", vans), **keys)
    return read_instance(write("stops.csv", stops), settings, as_day=as_day)


def warned(instance, part=""):
    return [note for note in warnings_among(instance.notes) if part in note]


def key_in(message, start):
    """As a user would paste it."""
    keys = re.findall(r"""'input[^']*'|\binput[a-z_.]*=\S*[^\s.,]""", message)
    return next(key for word in keys if (key := shlex.split(word)[0]).startswith(start))


@pytest.fixture
def plan(command):
    def run(stops, vans=None, *keys):
        files = [f"instance={write('stops.csv', stops)}"] + [f"input.vehicles={write('vans.csv', vans or '')}"] * bool(
            vans
        )
        done = command(*files, "termination.iterations=20", *keys)
        done.err = " ".join(done.err.split())
        if done.code == 0:
            done.best, done.warnings = done.result["solutions"][0], warnings_among(done.result["notes"])
            done.cost, done.served = done.best["objectives"].get("cost"), sum(map(len, done.best["routes"]))
        return done

    return run


ORDERS = (
    "order_id,x,y,demand,service,window\n"
    "SO-1,10,0,4,10,09:00-10:00\nSO-2,20,0,3,10,08:00-12:00\nSO-3,30,0,2,10,13:00-15:00\n"
)


def test_an_order_in_the_first_row_is_warned_of_and_both_cures_work(plan):
    vans, unit = "id,capacity,shift\nv,20,08:00-17:00\n", "input.time_unit=minutes"
    (message,) = warned(read(ORDERS, vans, time_unit="minutes"), FIRST_ROW)
    assert "SO-1" in message and "demand, 4" in message
    cured = plan(ORDERS, vans, unit, key_in(message, "input.depot=0"))
    assert (cured.served, cured.cost, cured.warnings) == (3, 20, [])
    assert not warned(read(ORDERS, vans, time_unit="minutes", depot=key_in(message, "input.depot=S").split("=")[1]))


@pytest.mark.parametrize(
    "stops",
    [
        "name,lat,lon\nStore_1,50,8\nStore_2,50.1,8\nStore_3,50.2,8\n",
        "lat,lon\n50,8\n50.1,8\n",
        "id,x,y,service\n0,0,0,5\n1,1,1,5\n2,2,2,5\n",
        "id,x,y,demand_kg\nHome Depot 12,1,1,40\nMeyer,2,2,10\nLidl,3,3,20\n",
        "id,x,y,type\n1,1,1,office\n2,2,2,flat\n3,3,3,flat\n",
        "id,x,y,Needed_Amount\n1,1,1,24\n2,2,2,10\n3,3,3,5\n",
    ],
)
@pytest.mark.parametrize("as_day", [False, True])
def test_a_first_row_like_the_others(stops, as_day):
    assert warned(read(stops, as_day=as_day), FIRST_ROW)


@pytest.mark.parametrize(
    "stops",
    [
        "id,x,y,service\nyard,1,1,20\nA,2,2,5\n",
        "id,x,y,demand\nAlmacén,1,1,9\nA,2,2,5\n",
        "id,x,y,demand\n1,1,1,0\n2,2,2,5\n3,3,3,5\n",
        "id,x,y\n0,5,5\n1,2,2\n2,3,3\n",
        "id,x,y\nP,0,0\nQ,2,2\n",
        "id,x,y\nMüller GmbH,1,1\nSO-1,2,2\nSO-2,3,3\n",
        "id,name,x,y\n1,Leeds Warehouse,1,1\n2,Meyer,2,2\n",
        "id,x,y,phone\n1,1,1,\n2,2,2,555\n3,3,3,556\n",
        "id,x,y,type,demand\n1,1,1,depot,3\n2,2,2,,5\n",
    ],
)
def test_a_first_row_that_stands_out(stops):
    assert not warned(read(stops))


def test_vehicles_with_their_own_starts_need_no_depot():
    assert not warned(read(ORDERS, "id,capacity,x,y\nv,20,0,0\n", time_unit="minutes"))


def test_bundled_instances_get_no_warning():
    for path in [path for path in (ROOT / "instances").iterdir() if path.suffix != ".sh"]:
        assert not warned(read_instance(path, as_day=True)), path


@needs_data
def test_real_exports_without_a_depot_are_warned_of():
    for path in (DATA / "field").glob("*.csv"):
        settings = InputSettings(columns="id:null" if path.name == "jobs.csv" else None)  # its ids repeat
        assert warned(read_instance(path, settings), FIRST_ROW), path


def test_a_depot_s_word_in_a_name_is_given_as_the_cause():
    stops = "id,name,x,y\n1,Start,0,0\n2,North Clinic (HUB),10,0\n3,South Clinic,20,0\n"
    (message,) = warned(read(stops))
    assert "Its name, North Clinic (HUB), has the word HUB" in message
    assert read(stops, depot=key_in(message, "input.depot").split("=")[1]).ids[0] == "2"
    assert warned(read("id,x,y\nP,0,0\nLager Süd,1,1\n", "id,start\nv,P\n"), "has the word Lager")


MORNING = (
    "{},{},lat,lon,service\nShop,Landstrasse 1,47.1655,9.5095,0\nO1,Lettstrasse 31,47.139,9.514,10\n"
    "O2,Feldstrasse 4,47.107,9.525,10\nO3,Fallsgass 18,47.2147,9.534,10\n"
)
CALLER = "O4,Feldstrasse 4,47.107,9.525,10\n"
SHIFT = "id,shift_start,shift_end\nK1,08:00,18:00\n"
AGAIN = ("initial=am", "now=10:00")


@pytest.mark.parametrize(
    "titles",
    [
        ("order_id", "address"),
        ("Order #", "Customer"),
        ("N° de commande", "name"),
        ("Auftragsnr.", "city"),
        ("ref", "address"),
    ],
)
def test_an_order_s_number_is_the_id(titles):
    instance = read(MORNING.format(*titles))
    assert (instance.ids, instance.id_column) == (["Shop", "O1", "O2", "O3"], titles[0])
    assert titles[1] in instance.remarks


def test_a_name_still_finds_its_stop_beside_an_order_s_number():
    stops = "name,order_id,x,y,pickup\nMill,7,1,1,\nYard,8,0,0,\nBaker,9,2,2,Mill\n"
    assert read(stops, depot="Yard").ids[0] == "8"
    instance = read(stops, "id,start,reload\nv,Yard,Yard\n")
    assert (instance.ids, instance.day.pickup_of) == (["8", "7", "9"], {2: 1})


def test_a_second_order_for_an_address_sends_nothing_again(plan):
    stops = MORNING.format("order_id", "address")
    first = plan(stops, SHIFT, "output=am")
    later = plan(stops + CALLER, SHIFT, *AGAIN)
    assert later.best["routes"][0][:3] == first.best["routes"][0]
    assert later.best["vehicles"][0]["kept"] >= 3 and later.best["routes"][0][-1] == "O4"


def test_planning_again_keeps_the_id_column(plan):
    stops = MORNING.format("order_id", "address")
    first = plan(stops, SHIFT, "output=am", "input.columns=id:address")
    refused = plan(stops + CALLER, SHIFT, *AGAIN)
    assert refused.code == 2 and "line 6" in refused.err and "knows its stops by address" in refused.err
    later = plan(stops + CALLER.replace("4,47", "4 b,47"), SHIFT, *AGAIN)
    assert later.best["routes"][0][:3] == first.best["routes"][0]


def test_a_column_that_loses_its_repeats_does_not_become_the_id():
    stops = pd.DataFrame({"name": ["Yard", "Ada", "Ada", "Bo"], "ref": list("wxyz"), "x": [0, 1, 2, 3], "y": 0})
    keys = {"problem": {"name": "fleet", "vehicles": 1}, "termination": {"iterations": 5}}
    first = mlrun.solve(stops, **keys)
    later = mlrun.solve(stops.drop(2), initial=first, now=1, **keys)
    assert later.solutions[0].routes == [["x", "z"]]


@pytest.mark.parametrize("earlier", ["am", "am/routes.csv"])
def test_a_table_in_which_no_id_is_known_is_refused(plan, earlier):
    stops, again = MORNING.format("order_id", "address"), (f"initial={earlier}", "now=10:00")
    plan(stops, SHIFT, "output=am")
    renamed = "id,old" + stops.removeprefix("order_id,address")
    renamed = re.sub(r"(?m)^(O\d),[^,]*", r"N\1,\1", renamed)
    refused = plan(renamed, SHIFT, *again)
    assert refused.code == 2 and "none of the stops" in refused.err
    assert plan(renamed, SHIFT, *again, key_in(refused.err, "input.columns")).best["vehicles"][0]["kept"] >= 3
    other_day = stops.replace("\nO", "\nP")
    assert "leave out initial= and now=" in plan(other_day, SHIFT, *again).err
    assert (
        plan(other_day, SHIFT).code == plan(other_day + "O1,Lettstrasse 31,47.139,9.514,10\n", SHIFT, *again).code == 0
    )


def test_a_frame_s_order_id_beats_its_default_index():
    frame = pd.DataFrame({"order_id": ["Shop", "O1", "O2"], "x": [0, 1, 2], "y": 0})
    assert read_instance(frame).ids == ["Shop", "O1", "O2"]
    assert read_instance(frame.iloc[[0, 2]].rename(columns={"order_id": "Ticket No"})).ids == ["Shop", "O2"]
    assert read_instance(frame.set_axis(list("abc"))).ids == list("abc")
    assert read_instance(frame.assign(order_id="O1")).ids == ["0", "1", "2"]


KINDS, VAN = "id,x,y,{},demand\nyard,0,0,depot,0\nA,10,0,{},8\nB,20,0,{},{}\n", "id,capacity\nv,10\n"


def test_a_row_of_type_pickup_is_collected(plan):
    stops = KINDS.format("type", "delivery", "pickup", 8)
    done = plan(stops, VAN)
    assert (done.served, done.cost, done.warnings) == (2, 30, [])
    note = next(note for note in done.result["notes"] if "is collected" in note)
    assert plan(stops, VAN, key_in(note, "input.columns")).result["status"] == "infeasible"


@pytest.mark.parametrize(
    "cells",
    [("Job Type", "Drop", "Pick-Up", -8), ("Auftragsart", "Lieferung", "Abholung", 8), ("action", "D", "P", 8)],
)
def test_other_words_for_a_pickup(cells):
    instance = read(KINDS.format(*cells), VAN)
    assert (instance.demand.tolist(), instance.day.returns[""].tolist()) == ([0, 8, 0], [0, 0, 8])


def test_which_column_gives_the_kind():
    assert not read(KINDS.format("vehicle type", "van", "pickup", 8), VAN).day.returns
    assert read(KINDS.format("what", "drop", "collect", 8), VAN, columns="kind:what").day.returns
    with pytest.raises(InputError, match="no row of what says pickup"):
        read(KINDS.format("what", "out", "in", 8), VAN, columns="kind:what")


def test_a_pickup_and_a_delivery_of_one_order():
    stops = "id,x,y,type,demand,order_no{}\nyard,0,0,depot,0,{}\nA,1,0,pickup,8,7{}\nB,2,0,delivery,8,7{}\n"
    assert warned(read(stops.format("", "", "", ""), VAN), "with A in the row of B")
    paired = read(stops.format(",pickup", ",", ",", ",A"), VAN)
    assert (paired.day.pickup_of, paired.day.returns, warned(paired)) == ({2: 1}, {}, [])


WINDOWS = "id,x,y,{}\nalmacen,0,0,0,0,0,480\nA,10,0,3,5,100,120\nB,20,0,4,5,0,22\n"


@pytest.mark.parametrize(
    ("of_stops", "of_vehicles"),
    [
        ("Bedarf,Servicezeit,Frühestens,Spätestens", "Kennzeichen,Kapazität,Schichtbeginn,Schichtende,Anzahl"),
        (
            "Demande,Temps de service,Début du créneau,Fin du créneau",
            "Véhicule,Capacité,Heure de début,Heure de fin,Quantité",
        ),
        (
            "demanda,tiempo_servicio,ventana_inicio,ventana_fin",
            "Nombre,Capacidad,Inicio de turno,Fin de turno,Cantidad",
        ),
        (
            "Demanda,Tempo de serviço,Início da janela,Fim da janela",
            "Placa,Capacidade (Kg),Hora início,Hora fim,Quantidade",
        ),
        ("Domanda,Tempo di servizio,Ora inizio,Ora fine", "Targa,Portata,Inizio turno,Fine turno,Quantità"),
        ("Vraag,Servicetijd,Tijdvenster van,Tijdvenster tot", "Kenteken,Laadvermogen in kg,Begintijd,Eindtijd,Aantal"),
    ],
)
def test_titles_in_other_languages(of_stops, of_vehicles):
    instance = read(WINDOWS.format(of_stops), of_vehicles + "\nv,9,5,400,2\n")
    assert (instance.demand.tolist(), instance.service.tolist()) == ([0, 3, 4], [0, 5, 5])
    assert instance.day.windows[1:] == [((100, 120),), ((0, 22),)]
    vehicles = [(one.id, one.capacity, one.shift_start, one.shift_end) for one in instance.day.vehicles]
    assert vehicles == [("v-1", (9,), 5, 400), ("v-2", (9,), 5, 400)]
    assert not warned(instance)


def test_a_usual_title_beats_a_further_one():
    instance = read("id,x,y,Bedarf,demand\nyard,0,0,0,0\nA,1,0,7,3\n", "plate,id,payload,capacity\nX,v,1,9\n")
    assert (instance.demand[1], instance.day.vehicles[0].id, instance.day.vehicles[0].capacity) == (3, "v", (9,))


@pytest.mark.parametrize(
    "titles",
    ["demanda,tiempo_servicio,ventana_inicio,ventana_fin", "demand,service,okno_od,okno_do", "demand,service,a,b"],
)
def test_windows_under_foreign_titles_are_kept_or_warned_of(plan, titles):
    done = plan(WINDOWS.format(titles))
    if "ventana" not in titles:
        (message,) = done.warnings
        assert "look like a time window" in message
        done = plan(WINDOWS.format(titles), None, "problem=fleet", key_in(message, "input.columns"))
    assert (done.best["routes"], done.cost, done.warnings) == ([["B", "A"]], 20, [])


@pytest.mark.parametrize("columns", ["pallets,kg 1,5 2,6", "net,gross 10,12 20,24", "a,b 1,9490 2,9494", "a,b 1,5 7,6"])
def test_other_rising_numbers_are_no_window(columns):
    assert not warned(read("id,x,y,{}\nyard,0,0,,\nA,1,0,{}\nB,2,0,{}\n".format(*columns.split())), "window")


LOADS = "id,x,y,demand\nyard,0,0,0\nA,10,0,8\nB,20,0,8\n"


def test_foreign_vehicles(plan):
    done = plan(LOADS, "Placa,Capacidade (Kg),Disponível\nAAA0001,10,false\nAAA0002,10,true\nAAA0003,10,true\n")
    assert {one["id"] for one, route in zip(done.best["vehicles"], done.best["routes"]) if route} == {
        "AAA0002",
        "AAA0003",
    }


def test_unknown_titles_of_vehicles_are_listed():
    vans = "Rejestracja,Ładowność\nWA1,10\n"
    with pytest.raises(InputError, match="none of the titles Rejestracja, Ładowność") as refusal:
        read(LOADS, vans)
    mapping = key_in(str(refusal.value), "input.vehicles_columns").split("=")[1] + ",capacity:Ładowność"
    assert [(one.id, one.capacity) for one in read(LOADS, vans, vehicles_columns=mapping).day.vehicles] == [
        ("WA1", (10,))
    ]


@pytest.mark.parametrize(
    ("cells", "driving"), [(("no", ""), "w"), (("x", ""), "v"), (("", ""), "vw"), (("Mon", "Tue"), "vw")]
)
def test_who_is_available(cells, driving):
    assert [one.id for one in read(LOADS, "id,available\nv,{}\nw,{}\n".format(*cells)).day.vehicles] == list(driving)


def test_nobody_is_available():
    with pytest.raises(InputError, match="says no for every vehicle"):
        read(LOADS, "id,active\nv,no\n")


def test_capacities_without_demands_get_one_warning(plan):
    done = plan("id,x,y\nyard,0,0\nA,10,0\n", "veh_id,plate,capacity_l,capacity_kg\nV7,XX-1,100,50\n")
    assert (done.best["vehicles"][0]["id"], done.cost, len(done.warnings)) == ("V7", 10, 1)
    assert "capacity_l and capacity_kg limit nothing" in done.warnings[0]
    instance = read(LOADS.replace("demand", "demand_kg"), "Truck No,capacity_m3,capacity_kg\nT,1,50\n")
    assert (instance.day.vehicles[0].id, instance.day.vehicles[0].capacity, len(warned(instance))) == ("T", (50,), 1)


def test_an_amount_of_vehicles(plan):
    vans = "ID,LAT,LNG,CAPACITY,TW_START,TW_END,AMOUNT\nsmall,50.0,8,5,2026-05-04T08:00:00Z,2026-05-04T18:00:00Z,3\n"
    done = plan("id,lat,lon,demand\nA,50.01,8,4\nB,50.02,8,4\n", vans)
    assert (done.served, done.cost) == (2, pytest.approx(6.67, abs=0.005))
    assert len(read(LOADS, "id,capacity,Qty\nv,9,2\n").day.vehicles) == 2
    assert warned(read(LOADS, "id,amount\nv,900\n"), "ignored columns of the vehicles: amount")


WEIGHTS = "id,x,y,weight\nyard,0,0,0\nA,10,0,100\nB,-20,0,900\n"


@pytest.mark.parametrize(
    ("load", "limit"), [("weight", "max_weight"), ("Gewicht", "Nutzlast (kg)"), ("Qty", "capacity")]
)
def test_a_load_under_another_title_is_advised(plan, load, limit):
    stops, vans = WEIGHTS.replace("weight", load), f"id,{limit},shift_start,shift_end\nv,950,0,500\nw,950,0,500\n"
    refused = plan(stops, vans)
    assert refused.code == 2 and key_in(refused.err, "input.columns") == f"input.columns=demand:{load}"
    assert plan(stops, vans, f"input.columns=demand:{load}").cost == 30
    assert plan(stops, vans.replace("w,950,0,500\n", ""), f"input.columns=demand:{load}").code == 1
    assert plan(stops, vans, key_in(refused.err, "input.vehicles_columns")).code == 0


def test_a_limit_of_weight_is_not_set_against_a_count_of_boxes():
    stops, vans = "id,x,y,demand,weight\nyard,0,0,0,0\nA,1,0,2,700\n", "id,max_weight\nv,950\n"
    with pytest.raises(InputError, match=r"input\.columns=demand_weight:weight"):
        read(stops, vans)
    instance = read(stops, vans, columns="demand_weight:weight")
    assert (instance.day.goods["_weight"][1], instance.day.vehicles[0].capacity[1], instance.weight[1]) == (700, 950, 1)


@pytest.mark.parametrize("cost", ["$12.5", '"12,50 €"', "EUR 12.50", '"R$ 12,5"'])
def test_a_cost_may_name_its_currency(cost):
    instance = read(f"id,x,y,penalty\nyard,0,0,\nA,1,0,{cost}\n", f"id,fixed_cost\nv,{cost}\n")
    assert instance.day.vehicles[0].fixed_cost == instance.day.penalty[1] == 12.5


def test_two_currencies_are_refused():
    with pytest.raises(InputError, match="line 2: fixed_cost"):
        read(LOADS, "id,fixed_cost\nv,$5\nw,€5\n")


@pytest.mark.parametrize("suffix", ["", "_kg"])
def test_a_negative_demand_is_sent_to_returns(plan, suffix):
    stops = "id,x,y,demand" + suffix + ",earliest,latest{}\nyard,0,0,0,,{}\nA,10,0,2,50,60{}\nB,20,0,{},0,25{}\n"
    vans = f"id,capacity{suffix}\nv,5\n"
    refused = plan(stops.format("", "", "", -1, ""), vans)
    assert refused.code == 2 and f"in a column returns{suffix}." in refused.err and "mlpdp" not in refused.err
    assert plan(stops.format(",returns" + suffix, ",", ",", 0, ",1"), vans).cost == 20
