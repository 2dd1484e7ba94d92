// The map: Leaflet moves it, and drawing.js fills it. Leaflet takes strings as HTML, so users' text goes in as elements.
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a> contributors';

// Leaflet's own canvas, with one drawing in place of a layer for each stop.
const Drawing = L.Canvas.extend({
  _draw() {
    const [scale, origin, { min, max }] = [2 ** this._map.getZoom(), this._map.getPixelOrigin(), this._bounds];
    this.options.draw(this._ctx, {
      spot: ([x, y]) => [x * scale - origin.x, y * scale - origin.y],
      holds: ([x, y]) => x > min.x && y > min.y && x < max.x && y < max.y,
    });
  },
  redraw() {
    this._redraw();
  },
});

class RouteMap {
  constructor(element, onPick) {
    const places = (this.places = new Places());
    const zooms = places.isEarth ? { minZoom: 0, maxZoom: 21 } : { minZoom: -3, maxZoom: 24 };
    this.leaflet = L.map(element, { crs: places.crs, zoomSnap: 0.25, closePopupOnClick: false, ...zooms });
    this.leaflet.attributionControl.setPrefix(false);
    this.fit();
    this.drawing = new Drawing({ draw: (pen, view) => this.plan && drawPlan(pen, view, places, this.plan, this.chosen) });
    this.drawing.addTo(this.leaflet);
    this.ring = L.marker([0, 0], { icon: L.divIcon({ className: "ring", iconSize: [22, 22] }), interactive: false, keyboard: false });
    this.popup = L.popup({ offset: [0, -2], maxWidth: 250, maxHeight: 190 });
    this.leaflet.on("click", (event) => onPick(this.stopAt(event)));
    this.leaflet.on("mousemove", (event) => tip(event.originalEvent, data.ids[this.stopAt(event)] ?? ""));
    this.leaflet.on("mouseout", (event) => tip(event.originalEvent, ""));
    if (places.isEarth) L.control.scale({ imperial: false }).addTo(this.leaflet);
    if (Object.keys(data.shapes).length) this.leaflet.attributionControl.addAttribution(CREDIT);
  }

  // The stop nearest to the pointer, or -1.
  stopAt(event) {
    const { x, y } = this.leaflet.project(event.latlng, 0);
    let [found, reach] = [-1, 16 / 2 ** this.leaflet.getZoom()];
    this.places.stops.forEach((place, stop) => {
      const gap = Math.abs(place[0] - x) < reach ? Math.hypot(place[0] - x, place[1] - y) : reach;
      if (gap < reach) [found, reach] = [stop, gap];
    });
    return found;
  }

  fit(trip) {
    const { stops, isEarth } = this.places;
    const wanted = trip ? [trip.start, ...trip.visits.map((visit) => visit.stop)].map((stop) => stops[stop]) : stops;
    this.leaflet.fitBounds(this.places.bounds(wanted), { padding: [30, 24], maxZoom: isEarth ? 17 : 12, animate: false });
  }

  show(plan, chosen) {
    Object.assign(this, { plan, chosen });
    this.drawing.redraw();
  }

  // Where routes share colours, that of the marked stop is traced on top.
  trace(trip) {
    this.traced?.remove();
    if (!trip || this.chosen || this.plan.trips.length <= PALETTE.length) return;
    const path = [trip.start, ...trip.stops];
    const legs = trip.stops.flatMap((stop, index) => this.places.between(path[index], stop, this.plan.onRoads));
    const line = legs.map((place) => this.places.latLng(place));
    const strokes = [["white", 6], [trip.colour, 3]].map(([color, weight]) => L.polyline(line, { color, weight, interactive: false }));
    this.traced = L.layerGroup(strokes).addTo(this.leaflet);
  }

  mark(stop, card) {
    if (stop < 0) return [this.ring, this.popup].forEach((layer) => layer.remove());
    const place = this.places.latLng(this.places.stops[stop]);
    if (!this.leaflet.getBounds().contains(place)) this.leaflet.panTo(place, { animate: false });
    this.ring.setLatLng(place).addTo(this.leaflet).getElement().dataset.stop = data.ids[stop];
    this.popup.setLatLng(place).setContent(card).openOn(this.leaflet);
  }

  // The only requests that the page ever makes. Returns whether the tiles are now shown.
  toggleTiles(onTrouble) {
    if (this.tiles) this.tiles.remove();
    this.tiles = this.tiles ? null : L.tileLayer(data.tiles, { attribution: CREDIT, maxNativeZoom: 19, maxZoom: 21, opacity: 0.7 });
    this.tiles?.on("tileerror", onTrouble).addTo(this.leaflet);
    return Boolean(this.tiles);
  }
}
