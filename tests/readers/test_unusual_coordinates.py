import pytest

from mlrun.model.errors import InputError
from mlrun.model.notes import warnings_among
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import write

CITY = "id,lat,lon\nyard,-23.50,-46.60\nA,-23.52,-46.63\nB,-23.47,-46.55\nC,-23.55,-46.70\nD,-23.45,-46.65\n"


def read(content, **keys):
    write("stops.csv", content)
    return read_instance("stops.csv", InputSettings(**keys))


@pytest.mark.parametrize(
    "content",
    [
        "id,address,location_y,location_x\nyard,1 Sample Road,50.00,8.0\nA,2 Sample Road,50.01,8.0\n",
        "address,dst_lat,dst_lng\n1 Sample Road,50.00,8.0\n2 Sample Road,50.01,8.0\n",
        "id,depot_lat,depot_lon,CustomerLatitude,CustomerLongitude\na,1,1,50.00,8.0\nb,1,1,50.01,8.0\n",
        "id;delivery_lat;delivery_lon\na;50,00;8,0\nb;50,01;8,0\n",
        "id,POINT_X,POINT_Y\na,8.0,50.00\nb,8.0,50.01\n",
    ],
)
def test_titles_that_differ_only_in_the_axis(content):
    assert read(content).durations()[0, 1] == pytest.approx(2.22, abs=0.005)


def test_such_titles_on_a_plane():
    assert read("id,pos_x,pos_y\na,0,0\nb,3,4\n").durations()[0, 1] == 5
    assert read("id,p_x,p_y\na,8,50.5\nb,8,51\n", columns="x:p_x,y:p_y").durations()[0, 1] == 0.5


def test_two_such_pairs_need_a_choice():
    content = "id,old_lat,old_lon,new_lat,new_lon\na,1,1,50,8\nb,1,2,50.01,8\n"
    with pytest.raises(InputError, match="columns=lat:new_lat,lon:new_lon"):
        read(content)
    assert read(content, columns="lat:new_lat,lon:new_lon").degrees[1, 0] == 50.01


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CITY + "E,-6.50,-35.50\n", "E is about 2,200 km from the other stops"),
        (CITY + "E,23.5,-46.6\nF,-23.5,46.6\n", "E, F are up to"),
        ("id,x,y\nyard,0,0\nA,10,5\nB,20,30\nC,5,15\nD,25000,10\n", "D is about 25,000 from"),
    ],
)
def test_a_far_stop_is_warned_of(content, words):
    assert [note for note in warnings_among(read(content).notes) if words in note]


def test_a_depot_outside_the_town_is_not():
    assert not warnings_among(read(CITY + "E,-23.0,-46.6\n").notes)
