// Ties the parts of the page to the server. Messages only change the state; painting is apart.

import {Charts} from './charts.js';
import {Diagram} from './diagram.js';
import {byId, inputById, onSubmit, radiosOf, setAttribute, setText} from './dom.js';
import {LossMeter, showHealth} from './health.js';
import {Inspector} from './inspector.js';
import {survey, verdictOn} from './judge.js';
import {showEvents, showTiles, showVerdict, toast} from './panels.js';
import {Player} from './player.js';
import {Run} from './run.js';
import {sendCommand, setToken, sleep, Stream, takeTokenFromAddress} from './server.js';
import {describeControl, describeEvent, fixed} from './words.js';

const REST_FACTOR = 2; // after painting, rest this many times as long as it took
const LONGEST_REST_MS = 2000;
const ENDED_WITHIN_S = 0.5;
const THEME_KEY = 'ofcnet-theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** @typedef {import('./judge.js').Verdict & {label: string}} Outage */

const state = {
  /** @type {Run | null} */
  run: null,
  identity: '', // the run's outline, without the columns
  /** @type {Frame | null} */
  frame: null,
  unreadFrame: '', // a frame is parsed only if it gets painted
  /** @type {Outage | null} */
  outage: {label: 'Connecting', level: 'none', headline: 'Connecting', reason: ''},
  lossMeter: new LossMeter(),
  isPaintDue: false,
  isPainting: false,
};

const diagram = new Diagram(choice => choose(choice), requestPaint);
const inspector = new Inspector(send);
const charts = new Charts(timeS => player.seek(timeS), requestPaint);
const player = new Player(frame => {
  state.frame = frame;
  requestPaint();
});

/** @param {GridEvent | string} command */
async function send(command) {
  const reply = await sendCommand(command);
  if (reply.ok) {
    toast(`${describeEvent(reply.event)}, at ${fixed(reply.time_s, 2)} s`, 'good');
  } else {
    toast(`Refused: ${reply.error}`, 'bad');
  }
}

/** @param {Choice} choice */
function choose({bus, line, link}, shouldReveal = false) {
  if (state.run) {
    diagram.select({bus, line, link}, shouldReveal);
    inspector.show(state.run, {bus, line, link});
  }
  if (state.frame) {
    inspector.update(state.frame);
  }
  requestPaint();
}

/** @returns {Outage | null} */
function currentOutage() {
  const {run, frame, outage} = state;
  if (outage && frame && frame.failure) {
    return {label: 'Diverged', level: 'bad', headline: 'The run diverged', reason: frame.failure};
  }
  const hasEnded = run && frame && !run.outline.recording &&
    Math.abs(frame.time_s - run.outline.duration_s) <= ENDED_WITHIN_S;
  const reason = 'this is how it finished. With --forever, a run goes on until you stop it';
  return outage && hasEnded ?
    {label: 'Ended', level: 'none', headline: 'The run has ended', reason} : outage;
}

function paintConnection() {
  const outage = currentOutage();
  const isReplay = Boolean(state.run && state.run.outline.recording);
  const label = isReplay ? 'Replay' : 'Live';
  setText(byId('connection'), outage ? outage.label : label);
  setAttribute(byId('connection'), 'data-level', outage ? outage.level : 'good');
  document.body.classList.toggle('stale', outage !== null && outage.level !== 'none');
  byId('heal').hidden = !state.run || isReplay;
  inputById('heal').disabled = outage !== null;
  if (outage) {
    showVerdict(outage);
  }
}

/**
 * @param {Outline} outline
 * @param {Frame} frame
 */
function paintSubject(outline, frame) {
  const {name, plant, recording} = outline;
  const plantName = plant === 'linear' ? plant : plant.toUpperCase();
  const parts =
    [recording && recording.file, name, describeControl(outline, frame), `${plantName} plant`];
  setText(byId('subject'), parts.filter(Boolean).join(' · '));
}

function paint() {
  if (state.unreadFrame) {
    state.frame = JSON.parse(state.unreadFrame);
    state.unreadFrame = '';
  }
  const {run, frame} = state;
  paintConnection();
  if (!run || !frame) {
    return;
  }
  const found = survey(run, frame);
  if (!state.outage) {
    showVerdict(verdictOn(found, frame));
  }
  paintSubject(run.outline, frame);
  setText(byId('clock'), `${fixed(frame.time_s, 1)} s`);
  showTiles(run, frame, found);
  showHealth(run, frame, state.lossMeter.measure(frame));
  showEvents(run, frame.time_s);
  diagram.update(run, frame);
  inspector.update(frame);
  charts.update(run, frame);
}

/** On a large grid or a slow machine the page paints less often, and stays quick to answer. */
async function requestPaint() {
  state.isPaintDue = true;
  if (state.isPainting) {
    return;
  }
  state.isPainting = true;
  try {
    while (state.isPaintDue) {
      await new Promise(requestAnimationFrame);
      const startMs = performance.now();
      state.isPaintDue = false;
      paint();
      await sleep(0); // the browser does its own share of the painting
      await sleep(Math.min(REST_FACTOR * (performance.now() - startMs), LONGEST_REST_MS));
    }
  } finally {
    state.isPainting = false;
  }
}

/** @param {string} text */
function beginRun(text) {
  /** @type {Outline} */
  const outline = JSON.parse(text);
  const identity = JSON.stringify({...outline, columns: null});
  if (state.run && identity === state.identity) {
    state.run.forgetPast(outline.columns);
    charts.follow(state.run);
    return;
  }
  const run = new Run(outline);
  const {name, law, recording} = outline;
  Object.assign(state, {run, identity, frame: null, unreadFrame: ''});
  document.title = name ? `${name} · ofcnet` : 'ofcnet';
  document.getElementsByTagName('main')[0].hidden = false;
  byId('linearised').hidden = !outline.optimum_is_linearised;
  radiosOf('colouring')[law === 'distributed' || law === 'local' ? 0 : 1].checked = true;
  diagram.build(run);
  charts.build(run);
  player.load(recording);
  choose({});
}

/** @param {string} text */
function takeStatus(text) {
  const {ok, error} = JSON.parse(text);
  /** @type {Outage} */
  const outage = state.run ?
    {label: 'No telemetry', level: 'bad', headline: 'The grid has gone silent', reason: error} :
    {label: 'Waiting', level: 'none', headline: 'Waiting for the grid', reason: error};
  state.outage = ok ? null : outage;
  byId('sign-in').hidden = true;
  requestPaint();
}

const stream = new Stream({
  status: takeStatus,
  run: beginRun,
  event: text => state.run && state.run.addEvent(JSON.parse(text)),
  rows: text => {
    if (state.run) {
      state.run.addRows(JSON.parse(text));
      requestPaint();
    }
  },
  frame: text => {
    state.unreadFrame = text;
    requestPaint();
  },
}, needsToken => {
  const [headline, reason] = needsToken ?
    ['Not signed in', 'give the token, or open the address that the dashboard printed'] :
    ['Connection lost', 'the dashboard does not answer. This page reconnects by itself'];
  state.outage = {label: 'Offline', level: 'bad', headline, reason};
  byId('sign-in').hidden = !needsToken;
  requestPaint();
});

/** @param {string | null} theme null follows the system */
function applyTheme(theme) {
  document.documentElement.dataset.theme = theme || '';
  charts.listener.redraw();
}

function switchTheme() {
  const system = prefersDark.matches ? 'dark' : 'light';
  const next = (document.documentElement.dataset.theme || system) === 'dark' ? 'light' : 'dark';
  localStorage.setItem(THEME_KEY, next === system ? '' : next);
  applyTheme(localStorage.getItem(THEME_KEY));
}

function find() {
  const {value} = inputById('wanted');
  const choice = state.run && state.run.find(value);
  if (choice) {
    inputById('wanted').value = '';
    choose(choice, true);
  } else {
    toast(`No bus, line or unit is called "${value}".`, 'bad');
  }
}

function deselect() {
  choose({});
  byId('diagram').focus({preventScroll: true});
}

function connect() {
  takeTokenFromAddress();
  stream.open();
}

byId('heal').onclick = () => send({heal: {everything: true}});
byId('deselect').onclick = deselect;
byId('theme').onclick = switchTheme;
prefersDark.onchange = () => charts.listener.redraw();
onSubmit(byId('find'), find);
onSubmit(byId('sign-in'), () => {
  setToken(inputById('token').value);
  inputById('token').value = '';
  connect();
});
document.addEventListener('keydown', event => event.key === 'Escape' && deselect());
window.addEventListener('hashchange', connect);
applyTheme(localStorage.getItem(THEME_KEY));
connect();
