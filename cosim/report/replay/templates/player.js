// Moving through time. The slider counts steps, since a whole cascade can take one instant.

const slider = byId("slider");
const STEP_MS = clamp(60000 / frames.length, 120, 900);
let timer = null;

function show(index) {
  wind(clamp(index, 0, frames.length - 1));
  const {clock, time_s} = frames[film.at];
  const hundredths = frequency ? Math.floor(time_s % 1 * 100) : 0; // relays act within a second of each other
  slider.value = film.at;
  slider.setAttribute("aria-valuetext", clock);
  byId("clock").textContent = clock + (hundredths ? `.${String(hundredths).padStart(2, "0")}` : "");
  byId("step").textContent = `step ${number(film.at)} of ${number(frames.length - 1)}`;
  for (const part of [showCaption, showStates, showReadout, showAlarms, showConductors, showOperators, showEvents, drawGrids, drawCourse, drawTrace]) part();
}

function pause() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function goTo(index) {
  pause();
  show(index);
}

function togglePlay() {
  if (timer) return pause();
  show(film.at < frames.length - 1 ? film.at + 1 : 0);
  byId("play").textContent = "Pause";
  timer = setInterval(() => film.at < frames.length - 2 ? show(film.at + 1) : goTo(film.at + 1), STEP_MS);
}

function choose(event) {
  film.chosen = event;
  film.pointed = placeOf(event.element);
  if (film.pointed && (view.zoom > 1 || geometry().room < 20)) zoomTo(busesOf(film.pointed));
  showChain(event);
  goTo(event.frame);
}

slider.max = frames.length - 1;
slider.oninput = () => goTo(Number(slider.value));
byId("back").onclick = () => goTo(film.at - 1);
byId("forward").onclick = () => goTo(film.at + 1);
byId("play").onclick = togglePlay;
byId("main-chain").onclick = () => {
  film.chosen = null;
  showChain(null);
  markRows();
};
function goToNearest(axis, x) {
  const distance = index => Math.abs(axis(frames[index].time_s) - x);
  goTo([...frames.keys()].reduce((best, index) => distance(index) <= distance(best) ? index : best));
}
byId("course").onclick = ({offsetX}) => goToNearest(courseX, offsetX);
if (swings.length) byId("trace").onclick = ({offsetX}) => goToNearest(traceAxis(), offsetX);

const KEYS = {
  ArrowLeft: byId("back").onclick,
  ArrowRight: byId("forward").onclick,
  Home: () => goTo(0),
  End: () => goTo(frames.length),
  " ": togglePlay,
  "+": byId("zoom-in").onclick,
  "=": byId("zoom-in").onclick,
  "-": byId("zoom-out").onclick,
  0: byId("zoom-all").onclick,
  t: byId("zoom-trouble").onclick,
};
document.onkeydown = event => {
  const isTaken = event.target === byId("find") || (event.key === " " && event.target.matches?.("button, summary"));
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
};

const stepInAddress = () => Number(location.hash.match(/^#step=(\d+)$/)?.[1] ?? 0);
window.onhashchange = () => goTo(stepInAddress());
window.onresize = () => {
  fitToFrame();
  show(film.at);
};
fitToFrame();
showChain(null);
show(stepInAddress());
