// Each island's true frequency, and its trace. A swing takes seconds, so the trace shows the one at hand and not the whole run.

const {frequency} = data;
const SHORTEST_VIEW_S = 30, LONGEST_VIEW_S = 600, MOST_NAMED_ISLANDS = 4;
const hertz = hz => `${hz.toFixed(2)} Hz`;
const covers = ({points}, fromS, toS) => points[0][0] <= toS && points.at(-1)[0] >= fromS;

function hzOn({points}, timeS) {
  const last = points.findLastIndex(([t]) => t <= timeS), [t0, hz0] = points[last], [t1, hz1] = points[last + 1] ?? [Infinity, hz0];
  return hz0 + (hz1 - hz0) * (timeS - t0) / (t1 - t0);
}

// By the first bus of each live island, at the frame that is shown.
function islandsHz() {
  const {time_s} = frames[film.at];
  const living = (frequency?.lines ?? []).filter(line => covers(line, time_s, time_s) && !film.true.dead[line.island]);
  return new Map(living.filter(({island}) => film.island[island] === island).map(line => [line.island, hzOn(line, time_s)]));
}

// The times in which any island is off its nominal frequency, each as [from, to].
const swings = [];
for (const [fromS, toS] of (frequency?.lines ?? []).flatMap(({points}) => points.flatMap(([t, hz], i) => {
  const isOff = i > 0 && [hz, points[i - 1][1]].some(own => Math.abs(own - frequency.nominal) > 0.0025);
  return isOff ? [[points[i - 1][0], t]] : [];
})).sort((a, b) => a[0] - b[0])) {
  if (fromS <= swings.at(-1)?.[1]) swings.at(-1)[1] = Math.max(swings.at(-1)[1], toS);
  else swings.push([fromS, toS]);
}

function traceWindow() {
  const nowS = frames[film.at].time_s, [startS, stopS] = swings.findLast(([fromS]) => fromS <= nowS) ?? swings[0];
  const reachedS = clamp(nowS, startS, stopS), fromS = Math.max(startS, reachedS - LONGEST_VIEW_S);
  const spanS = Math.max(1.25 * (reachedS - fromS), Math.min(1.25 * (stopS - fromS), SHORTEST_VIEW_S), 2);
  // An island that dies within a moment would be one upright stroke.
  const deathS = frequency.lines.map(({points}) => points.at(-1)[0]).find(t => t > fromS && t >= nowS && t < fromS + spanS / 10);
  return {fromS, spanS: deathS ? 4 * (deathS - fromS) : spanS};
}

function traceAxis() {
  const {fromS, spanS} = traceWindow();
  return timeS => 48 + ((timeS - fromS) / spanS + 0.03) / 1.03 * (byId("trace").clientWidth - 52);
}

function drawTrace() {
  if (!frequency) return;
  const canvas = byId("trace"), pen = blank(canvas), floor = canvas.clientHeight - 20, right = canvas.clientWidth - 4;
  pen.fillStyle = colour.soft;
  if (!swings.length) return pen.fillText(`It stays at ${hertz(frequency.nominal)}`, 2, 7);
  const {fromS, spanS} = traceWindow(), toS = fromS + spanS, x = traceAxis();
  const lines = frequency.lines.filter(line => covers(line, fromS, toS)).map(line => {
    const [first, last] = [Math.max(fromS - 0.03 * spanS, line.points[0][0]), Math.min(toS, line.points.at(-1)[0])];
    const inside = line.points.filter(([t]) => t > first && t <= last);
    return {island: line.island, points: [[first, hzOn(line, first)], ...inside, [last, hzOn(line, last)]], dies: last < Math.min(toS, endS)};
  });
  const values = lines.flatMap(line => line.points.map(([, hz]) => hz));
  const [low, high] = [Math.min, Math.max].map(pick => values.reduce((a, b) => pick(a, b), frequency.nominal));
  const y = hz => floor - (hz - low) / Math.max(high - low, 0.01) * (floor - 8);
  const limits = frequency.limits.filter((hz, i, all) => hz >= low && hz <= high && !(Math.abs(y(hz) - y(all[i - 1])) < 3));
  for (const hz of limits) stroke(pen, [[48, y(hz)], [right, y(hz)]], colour.over, 0.7, [3, 3]);
  stroke(pen, [[48, y(frequency.nominal)], [right, y(frequency.nominal)]], colour.light, 1);
  for (const hz of [frequency.nominal, ...[low, high].filter(hz => Math.abs(y(hz) - y(frequency.nominal)) > 11)]) {
    pen.fillText(hz.toFixed(2), 2, y(hz));
  }
  const start = frames.findLast(frame => frame.time_s <= fromS), lateS = Math.round(fromS - start.time_s);
  pen.fillText(start.clock + (lateS ? ` + ${number(lateS)} s` : ""), 48, floor + 13);
  pen.textAlign = "right";
  pen.fillText(`${number(spanS, spanS < 10 ? 1 : 0)} s later`, right, floor + 13);
  for (const {island, points, dies} of lines) {
    const path = points.map(([t, hz]) => [x(t), y(hz)]), [u, v] = path.at(-1);
    stroke(pen, path, colour.heavy, 1.6);
    if (dies) spot(pen, [u, v], 2.5, colour.ink);
    pen.fillStyle = colour.ink;
    if (lines.length > 1 && lines.length <= MOST_NAMED_ISLANDS) pen.fillText(`bus ${buses.name[island]}`, Math.max(u - 5, 90), v + (v < 16 ? 8 : -7));
  }
  const now = x(frames[film.at].time_s);
  if (now >= 48) stroke(pen, [[now, 2], [now, floor + 4]], colour.accent, 2);
}
