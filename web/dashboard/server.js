// Talks to `ofcnet dashboard`: the event stream, which mends itself, and single requests.

const RETRY_MS = 500;
const SILENCE_MS = 3000; // the server speaks at least once a second
const UNAUTHORIZED = 401;
const TOKEN_KEY = 'ofcnet-token';

/** @param {number} ms */
export function sleep(ms) {
  return new Promise(resolve => setTimeout(resolve, ms));
}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/** Takes the token out of the address bar, where it would show in every screenshot. */
export function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token) {
    setToken(token);
    history.replaceState(null, '', location.pathname);
  }
}

function savedToken() {
  return encodeURIComponent(sessionStorage.getItem(TOKEN_KEY) || '');
}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
function request(path, options = {}) {
  const token = savedToken();
  return fetch(path, {...options, headers: token ? {Authorization: `Bearer ${token}`} : {}});
}

/**
 * @param {GridEvent | string} command
 * @returns {Promise<{ok: boolean, error: string, time_s: number, event: GridEvent}>}
 */
async function post(command) {
  const body = typeof command === 'string' ? command : JSON.stringify(command);
  try {
    return await (await request('api/command', {method: 'POST', body})).json();
  } catch (error) {
    return {ok: false, error: 'the dashboard did not answer', time_s: NaN, event: {}};
  }
}

/** @type {Promise<unknown>} */
let lastCommand = Promise.resolve();

/**
 * Each waits for the answer to the one before, or a reclose could overtake its trip.
 * @param {GridEvent | string} command an event, or the words of `ofcnet inject`
 */
export function sendCommand(command) {
  const reply = lastCommand.then(() => post(command));
  lastCommand = reply;
  return reply;
}

/**
 * Like the stream, it keeps trying while the server cannot be reached. Only a refusal is an error.
 * @param {number} timeS
 * @returns {Promise<Frame>}
 */
export async function fetchFrame(timeS) {
  const ask = () => request(`api/state?time_s=${timeS.toFixed(6)}`).catch(() => null);
  let response = await ask();
  while (!response) {
    await sleep(RETRY_MS);
    response = await ask();
  }
  const answer = await response.json();
  if (!response.ok) {
    throw new Error(answer.error);
  }
  return answer;
}

export class Stream {
  /**
   * @param {Record<string, (data: string) => void>} handlers by the name of the message
   * @param {(needsToken: boolean) => void} onLost
   */
  constructor(handlers, onLost) {
    this.handlers = handlers;
    this.onLost = onLost;
    /** @type {EventSource | null} */
    this.source = null;
    this.timer = 0;

    // A browser allows a server six connections, so a hidden tab gives its own up.
    document.addEventListener('visibilitychange', () => {
      if (document.hidden) {
        this.close();
      } else {
        this.open();
      }
    });
  }

  open() {
    this.close();
    const token = savedToken();
    const source = new EventSource(`api/stream?rows=1${token ? `&token=${token}` : ''}`);
    for (const [name, handle] of Object.entries(this.handlers)) {
      source.addEventListener(name, message => {
        handle(message.data);
        this.expectMore();
      });
    }
    source.onerror = () => this.recover(source.readyState === EventSource.CLOSED);
    this.source = source;
    this.expectMore();
  }

  close() {
    clearTimeout(this.timer);
    if (this.source) {
      this.source.close();
    }
  }

  /** The second wait lets in the messages that queued up while the page itself was busy. */
  expectMore() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = setTimeout(() => this.recover(false), RETRY_MS);
    }, SILENCE_MS - RETRY_MS);
  }

  /** @param {boolean} wasRefused an EventSource does not say why, so a request finds out */
  async recover(wasRefused) {
    this.close();
    const answer = wasRefused && await request('api/state', {method: 'HEAD'}).catch(() => null);
    const needsToken = Boolean(answer && answer.status === UNAUTHORIZED);
    this.onLost(needsToken);
    if (!needsToken) {
      this.timer = setTimeout(() => this.open(), RETRY_MS);
    }
  }
}
