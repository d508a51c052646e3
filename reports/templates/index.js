// The search and the highlight. Both work from what is already on the page, which is whole without them.
"use strict";
document.documentElement.classList.add("has-script");

const MOST_FOUND = 8;
const PIN_SPACING = 21;
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const fold = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase().trim();
let customers;

function search() {
  customers ??= all("#drivers > li, #customers > li, #tours > li").map((item) => ({
    item,
    text: fold(item.firstElementChild.textContent),
    fields: all("bdi", item).map((field) => fold(field.textContent)),
  }));
  const query = fold(byId("search").value);
  const words = query.split(/\s+/);
  const found = query ? customers.filter(({ text }) => words.every((word) => text.includes(word))) : [];
  found.sort((a, b) => b.fields.includes(query) - a.fields.includes(query));
  byId("found").replaceChildren(...found.slice(0, MOST_FOUND).map(({ item }) => item.cloneNode(true)));
  byId("found-none").hidden = !query || found.length > 0;
  byId("found-more").hidden = found.length <= MOST_FOUND;
}
byId("search").addEventListener("input", search);

const map = byId("map");
if (map) {
  const [, , width, height] = map.getAttribute("viewBox").split(" ").map(Number);
  const routes = new Map(all(".route", map).map((route) => [route.dataset.tour, route]));
  const rows = new Map(all("#timeline a[data-tour]").map((row) => [row.dataset.tour, row]));
  const [caption, link, showAll] = byId("chosen").children;
  const pointsOf = (element) => all("polyline", element).flatMap((line) => Array.from(line.points));
  const pixel = () => map.viewBox.baseVal.width / map.clientWidth;
  const keepSizes = () => map.style.setProperty("--zoom", pixel());
  let chosenWith;

  function frame(points) {
    let box = [0, 0, width, height];
    if (points.length) {
      const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
      const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
      const share = Math.min(1, Math.max(0.03, (1.4 * (right - left)) / width, (1.4 * (bottom - top)) / height));
      if (share < 1) box = [(left + right - share * width) / 2, (top + bottom - share * height) / 2, share * width, share * height];
    }
    map.setAttribute("viewBox", box.join(" "));
    keepSizes();
  }

  function numberStops(route, sought) {
    const numbers = route.dataset.numbers.split(" ");
    const spacing = PIN_SPACING * pixel();
    const taken = [];
    byId("pins").innerHTML = Array.from(route.querySelector(".way").points, ({ x, y }, k) => {
      while (taken.some((pin) => Math.hypot(pin.x - x, pin.y - y) < 0.9 * spacing)) x += spacing / 4;
      taken.push({ x, y });
      const style = numbers[k] === sought ? "upright sought" : "upright";
      return `<g transform="translate(${x} ${y})"><g class="${style}"><circle r="10"/><text y="4">${Number(numbers[k])}</text></g></g>`;
    }).join("");
  }

  function show(tours, text, href) {
    for (const element of all(".chosen")) element.classList.remove("chosen");
    const drawn = tours.map((tour) => routes.get(tour)).filter(Boolean);
    for (const route of drawn) route.classList.add("chosen");
    map.classList.toggle("zoomed", drawn.length > 0);
    map.classList.remove("one-tour");
    byId("pins").replaceChildren();
    frame(drawn.flatMap(pointsOf));
    caption.textContent = text ?? caption.dataset.hint;
    // What is hidden cannot hold the focus, so that goes back to where the choice was made.
    if (!href && [link, showAll].includes(document.activeElement)) {
      (chosenWith?.isConnected ? chosenWith : map.parentElement).focus({ preventScroll: !showAll.matches(":focus-visible") });
    }
    link.hidden = showAll.hidden = !href;
    if (href) link.href = href;
  }

  function reveal(element) {
    const timeline = byId("timeline");
    const [inner, outer] = [element.getBoundingClientRect(), timeline.getBoundingClientRect()];
    if (inner.top < outer.top || inner.bottom > outer.bottom) timeline.scrollTop += inner.top - outer.top - 60;
  }

  function chooseTour(tour, stop) {
    const row = rows.get(tour);
    show([tour], row.title, row.href);
    row.classList.add("chosen");
    reveal(row);
    if (routes.has(tour)) {
      map.classList.add("one-tour");
      numberStops(routes.get(tour), stop);
    }
  }

  function chooseSite(site) {
    const section = all("#timeline section").find(({ dataset }) => dataset.site === site);
    if (!section) return show([]);
    const heading = section.querySelector("h3 a");
    show(all("a[data-tour]", section).map(({ dataset }) => dataset.tour), heading.textContent, heading.href);
    reveal(heading);
  }

  document.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    const tour = event.target.closest("[data-tour]");
    const site = event.target.closest(".site, #timeline h3")?.closest("[data-site]");
    if (tour && rows.has(tour.dataset.tour)) chooseTour(tour.dataset.tour, tour.dataset.stop);
    else if (site) chooseSite(site.dataset.site);
    else if (event.target === map || event.target === showAll) show([]);
    else return;
    event.preventDefault();
    if (event.target === showAll) return;
    chosenWith = event.target.closest("a");
    const isByKeyInTimeline = event.detail === 0 && event.target.closest("#timeline");
    if (!isByKeyInTimeline) map.parentElement.scrollIntoView({ block: "nearest" });
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && show([]));
  new ResizeObserver(keepSizes).observe(map.parentElement);
}
