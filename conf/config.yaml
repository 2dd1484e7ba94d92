# `problem` comes last, so that it can choose its own algorithm and instance.
defaults:
  - _self_
  - task: solve
  - termination: auto
  - tracking: local
  - algo: ils
  - problem: mlp

instance: null  # a path, or the name of a bundled instance
seed: 0
threads: 1      # or auto, for all cores
initial: null   # a solution to start from
solution: null  # the route that task=evaluate prices
reference: null # a table of best known values, or best_known for the bundled ones
output: null    # the run's folder; null is a new one under outputs/
print: summary  # or json
report: true    # false skips the pictures, report.html and the drivers' files
tiles: null     # the page's background map, such as https://host/{z}/{x}/{y}.png; null is OpenStreetMap's
start: null     # the day's zero, when the vehicles leave, such as 08:00
now: null       # plans the day of initial= again from this time on, such as 11:30

input:
  rounding: auto      # or none, nearest, floor, tenth
  matrix: null        # a file of travel times, row = from
  diagonal: null      # of a matrix: ignore or service; null ignores it, and warns if it could hold service times
  roads: null         # an .osm.pbf file or an OSRM server's address, for times on real roads
  profile: null       # on those roads: car, bicycle or foot; null is car
  addresses: null     # an .osm.pbf file, or the URL of a Nominatim or Photon server; null is the file of roads
  variance: null      # a file of their variances, for problem=profits
  depot: null         # the depot's id, place or address; null is the file's depot, else the first stop
  speed: null         # km/h, which turns lengths into minutes; null is 30 for latitude and longitude
  length_unit: null   # of x and y or a matrix of distances, where their file does not say: m, km, ft or mi
  time_unit: null     # of the travel times, where their file does not say: seconds, minutes or hours
  units: null         # of the numbers in columns of times, such as service:seconds; null is that of the travel times
  time_zone: null     # in which times are shown, and read if they name none, such as Europe/Berlin; null is the input's
  columns: null       # other column titles, such as id:Customer,weight:Priority
  priorities: null    # the weights of words, such as high:5,low:1; null ranks the usual ones
  sheet: null         # of a workbook; null is the only one that fits
  matrix_sheet: null  # the same, for input.matrix
  encoding: null      # of text that is not Unicode, such as cp1250; null guesses, and warns
  decimal: null       # point or comma, where 1.234 or 1,234 could be either
  vehicles: null          # a table of vehicles, for problem=fleet; null is a workbook's own sheet of them
  vehicles_sheet: null    # of a workbook; null is the one that fits, and none ignores it
  vehicles_columns: null  # other titles in that table, such as id:Plate,shift_start:From
