// Numbers and events, put into words.

const MINUS = '−';
const NOTHING = '–';
const MOST_BUSES_NAMED = 6;

/** The keys of impairments and noise: a name, a unit, and the factor from the key's to that. */
export const SETTINGS = /** @type {Record<string, [string, string, number]>} */ ({
  delay_ms: ['delay', 'ms', 1],
  jitter_ms: ['jitter', 'ms', 1],
  loss: ['loss', '%', 100],
  burst_loss: ['burst loss', '%', 100],
  burst_ms: ['burst length', 'ms', 1],
  duplication: ['duplication', '%', 100],
  filter_s: ['filter', 's', 1],
  frequency_hz: ['noise', 'mHz', 1000],
  frequency_bias_hz: ['bias', 'mHz', 1000],
  flow_mw: ['flow noise', 'MW', 1],
  flow_bias_mw: ['flow bias', 'MW', 1],
  min_mw: ['min', 'MW', 1],
  max_mw: ['max', 'MW', 1],
});

/**
 * @param {number | null | undefined} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  if (typeof value !== 'number' || !Number.isFinite(value)) {
    return NOTHING;
  }
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) > 0 ? MINUS + digits : digits;
}

/**
 * About four digits, but no more than three decimals.
 * @param {number | null | undefined} value
 */
export function rounded(value) {
  const wholeDigits = Math.floor(Math.log10(Math.max(Math.abs(value || 0), 1))) + 1;
  return fixed(value, Math.max(4 - wholeDigits, 0));
}

/**
 * Without trailing zeros.
 * @param {number} value
 */
export function brief(value) {
  return String(Number(value.toPrecision(4))).replace(/^-/, MINUS);
}

/** @param {number} ms */
export function duration(ms) {
  return ms < 1000 ? `${fixed(ms, 0)} ms` : `${fixed(ms / 1000, 1)} s`;
}

/** @param {string} number as the functions above give it */
export function signed(number) {
  return /^[\d.]*[1-9]/.test(number) ? `+${number}` : number;
}

/**
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count} ${count === 1 ? one : many}`;
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} text which may be a sentence already */
export function sentence(text) {
  return capitalised(text).replace(/[^?.]$/, '$&.');
}

/**
 * Where the optimum is posed about the run's own state, its name says so.
 * @param {Outline} outline
 */
export function optimumName(outline) {
  return outline.optimum_is_linearised ? 'linearised optimum' : 'optimum';
}

/**
 * Who is in control: the law gets no credit for buses that it does not run.
 * @param {Outline} outline
 * @param {Frame} frame
 */
export function describeControl({law, buses, recording}, frame) {
  const ids = (recording || frame).external_buses || [];
  if (ids.length === 0) {
    return `${law} law`;
  }
  if (ids.length === buses.filter(bus => bus.has_agent).length) {
    return ids.length === buses.length ? 'external agents at every bus' : 'external agents only';
  }
  const where = ids.length > MOST_BUSES_NAMED ? counted(ids.length, 'bus', 'buses') :
    `${ids.length === 1 ? 'bus' : 'buses'} ${ids.join(', ')}`;
  return `external agents at ${where}, ${law} law elsewhere`;
}

/** @param {Settings} settings */
function listSettings(settings) {
  return Object.entries(SETTINGS)
    .filter(([key]) => key in settings)
    .map(([key, [name, unit, factor]]) =>
      `${name} ${brief(settings[key] * factor)}${unit === '%' ? '' : ' '}${unit}`)
    .join(', ');
}

/**
 * What is in force, of an impairment or of noise.
 * @param {Settings} settings
 */
export function describeImpairment(settings) {
  const inForce = Object.entries(settings)
    .filter(([key, value]) => value !== 0 && (key !== 'burst_ms' || settings.burst_loss > 0));
  return listSettings(Object.fromEntries(inForce));
}

/** The kinds of false data, by their keys: a label, and a phrase with # for the number. */
export const TAMPERS = /** @type {Record<string, [string, string]>} */ ({
  add: ['Add the amount', '# added'],
  scale: ['Scale by the amount', 'scaled by #'],
  freeze: ['Freeze', 'frozen'],
  replay_s: ['Replay, so many seconds old', 'replayed from # s before'],
  random: ['Randomise within ± the amount', 'random within ±#'],
});

/** @param {GridEvent} tamper */
export function describeTamper(tamper) {
  const key = Object.keys(TAMPERS).find(each => each in tamper && tamper[each] !== false);
  const phrase = key ? TAMPERS[key][1].replace('#', brief(Number(tamper[key]))) : '';
  return 'value' in tamper ? `${phrase}, value ${tamper.value} only` : phrase;
}

/** @param {GridEvent} body */
function links(body) {
  const which = body.bus ? `the links of bus ${body.bus}` : 'every link';
  return (body.link ? `link ${body.link}` : which) + (body.one_way ? ', one way' : '');
}

/** @type {Record<string, (body: GridEvent) => string>} */
const PART = {
  buses: body => (body.bus ? `bus ${body.bus}` : 'every bus'),
  breaker: body => (body.line ? `line ${body.line}` : body.unit),
  ramp: body => (body.ramp_s ? ` over ${brief(body.ramp_s)} s` : ''),
};

/** @type {Record<string, (body: GridEvent) => string>} */
const PHRASES = {
  inject: body => (body.series ? `Power series at bus ${body.bus}` :
    `${signed(brief(body.mw))} MW at bus ${body.bus}${PART.ramp(body)}`),
  limits: body => `Limits of ${body.unit}: ${listSettings(body) || 'a series'}${PART.ramp(body)}`,
  links: body => `${capitalised(links(body))}: ${listSettings(body)}`,
  measurements: body => `Measurements of ${PART.buses(body)}: ${listSettings(body)}`,
  setpoints: body => `Setpoints of ${PART.buses(body)}: ${listSettings(body)}`,
  noise: body => `Sensors of ${PART.buses(body)}: ${listSettings(body)}`,
  tamper: body => `False data on ${links(body)}: ${describeTamper(body)}`,
  cut: body => `Cut ${links(body)}`,
  heal: body => `Heal ${body.everything ? 'everything' : links(body)}`,
  partition: body => `Partition off ${body.buses.join(', ') || 'many buses'}`,
  trip: body => `Trip ${PART.breaker(body)}`,
  reclose: body => `Reclose ${PART.breaker(body)}`,
  stop: body => `Stop agent ${body.bus}`,
  restart: body => `Restart agent ${body.bus}`,
  agent_down: body => `Agent ${body.bus} went down`,
  agent_up: body => `Agent ${body.bus} came back`,
  device_down: body => `Bus ${body.bus} lost its device`,
  device_up: body => `Bus ${body.bus} has its device back`,
};

/** @param {GridEvent} event */
export function describeEvent(event) {
  const kind = Object.keys(PHRASES).find(key => event && event[key]);
  return kind ? PHRASES[kind](event[kind]) : JSON.stringify(event);
}
