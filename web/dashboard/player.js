// Plays a recording. It holds one frame, and asks the server for each next one.

import {byId, inputById, setText} from './dom.js';
import {toast} from './panels.js';
import {showResult} from './result.js';
import {fetchFrame} from './server.js';
import {fixed} from './words.js';

const STEP_MS = 50;

export class Player {
  /** @param {(frame: Frame) => void} onFrame */
  constructor(onFrame) {
    this.onFrame = onFrame;
    this.slider = inputById('slider');
    /** @type {Recording | undefined} */
    this.recording = undefined;
    this.timeS = 0;
    this.timer = 0;
    this.isFetching = false;

    this.slider.oninput = () => this.seekFrame(Number(this.slider.value));
    byId('play').onclick = () => (this.timer ? this.pause() : this.play());
  }

  /** @param {Recording | undefined} recording none for a live run */
  load(recording) {
    this.pause();
    this.recording = recording;
    byId('player').hidden = !recording;
    showResult(recording);
    if (!recording) {
      return;
    }
    this.slider.max = String(recording.frames - 1);
    this.seek(recording.start_s);
  }

  /** @param {number} index the slider counts frames, so that an arrow key moves by one */
  seekFrame(index) {
    if (this.recording) {
      const {start_s: startS, end_s: endS, frames, frame_interval_s: intervalS} = this.recording;
      this.seek(index === frames - 1 ? endS : startS + index * intervalS);
    }
  }

  /** @param {number} timeS */
  seek(timeS) {
    if (!this.recording) {
      return;
    }
    const {start_s: startS, end_s: endS, frame_interval_s: intervalS} = this.recording;
    this.timeS = Math.max(startS, Math.min(endS, timeS));
    this.slider.value =
      this.isAtEnd() ? this.slider.max : fixed((this.timeS - startS) / intervalS, 0);
    this.slider.setAttribute('aria-valuetext', `${fixed(this.timeS, 1)} seconds`);
    this.catchUp();
  }

  /** One request at a time, so that dragging the slider builds up no backlog. */
  async catchUp() {
    if (this.isFetching) {
      return;
    }
    const {timeS, recording} = this;
    this.isFetching = true;
    try {
      const frame = await fetchFrame(timeS);
      if (recording === this.recording) {
        this.onFrame(frame);
      }
    } catch (error) {
      this.pause();
      toast(`Cannot show that moment: ${/** @type {Error} */ (error).message}`, 'bad');
    }
    this.isFetching = false;
    if (timeS !== this.timeS || recording !== this.recording) {
      this.seek(this.timeS);
    }
  }

  isAtEnd() {
    return !this.recording || this.timeS >= this.recording.end_s;
  }

  play() {
    if (this.isAtEnd()) {
      this.seek(0);
    }
    let lastMs = performance.now();
    this.timer = setInterval(() => {
      const nowMs = performance.now();
      this.seek(this.timeS + Number(inputById('speed').value) * (nowMs - lastMs) / 1000);
      lastMs = nowMs;
      if (this.isAtEnd()) {
        this.pause();
      }
    }, STEP_MS);
    setText(byId('play'), 'Pause');
  }

  pause() {
    clearInterval(this.timer);
    this.timer = 0;
    setText(byId('play'), 'Play');
  }
}
