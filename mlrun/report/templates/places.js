// Where stops and roads lie, in Leaflet's pixels at zoom 0. Any other zoom only scales them.
class Places {
  constructor() {
    this.isEarth = data.layout === "earth";
    this.crs = this.isEarth ? L.CRS.EPSG3857 : L.CRS.Simple;
    const [across, up] = data.points ?? data.degrees;
    const size = Math.max(extent(across)[1], extent(up)[1]) || 1;
    const shrunk = (length) => (this.isEarth ? length : (256 * length) / size);
    this.stops = across.map((x, stop) => this.projected(shrunk(up[stop]), shrunk(x)));
    this.roads = new Map();
  }

  // Longitudes stay near the first stop's, so that no leg goes round the world at the date line.
  projected(lat, lon) {
    const turns = this.isEarth ? Math.round((data.degrees[0][0] - lon) / 360) : 0;
    const { x, y } = this.crs.latLngToPoint(L.latLng(lat, lon + 360 * turns), 0);
    return [x, y];
  }

  latLng(place) {
    return this.crs.pointToLatLng(L.point(place), 0);
  }

  bounds(places) {
    const [xs, ys] = [0, 1].map((side) => extent(places.map((place) => place[side])));
    return L.latLngBounds([0, 1].map((end) => this.latLng([xs[end], ys[end]])));
  }

  between(from, to, onRoads) {
    return [this.stops[from], ...(onRoads ? this.road(`${from} ${to}`) : []), this.stops[to]];
  }

  // A shape comes as steps of latitude and longitude, in 100,000ths of a degree.
  road(leg) {
    if (!this.roads.has(leg)) {
      const [steps, places] = [data.shapes[leg] ?? [], []];
      for (let at = 0, lat = 0, lon = 0; at < steps.length; at += 2) {
        places.push(this.projected((lat += steps[at]) / 1e5, (lon += steps[at + 1]) / 1e5));
      }
      this.roads.set(leg, places);
    }
    return this.roads.get(leg);
  }
}
