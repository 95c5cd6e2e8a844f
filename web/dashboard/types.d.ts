// What the server sends, and the little of dygraphs that the page uses.

type Level = 'good' | 'warn' | 'bad' | 'none';
type Settings = Record<string, number>;
type Row = (number | null)[];
type Point = {x: number, y: number};

/** A name, its value, and how good that is. */
type Fact = [string, string, Level?];

/** An event as a scenario writes it: one action, and perhaps "at_s". */
type GridEvent = Record<string, any>;

interface LoggedEvent { time_s: number; source: string; event: GridEvent }

interface Bus { id: number; load_mw: number; has_agent: boolean }
interface Line { name: string; from: number; to: number }
interface Unit { name: string; bus: number; kind: string; p0_mw: number }

interface LineLimit {
  name: string;
  line: string;
  sign: number;
  min_mw: number | null;
  max_mw: number | null;
}

/** The optional keys, here and in a frame, are those that older recordings lack. */
interface Summary {
  outcome: string;
  failure: string | null;
  warnings?: string[];
  limits_held?: boolean | null;
  lowest_frequency_hz?: number | null;
  highest_frequency_hz?: number | null;
  max_rocof_hz_per_s?: number | null;
  rocof_window_s?: number;
  true_limit_violations?: number;
}

interface Recording {
  file: string;
  start_s: number;
  end_s: number;
  frames: number;
  frame_interval_s: number;
  largest_price: number;
  external_buses: number[] | null;
  cut: string | null;
  summary: Summary | null;
}

interface Outline {
  name: string | null;
  description: string | null;
  law: string;
  plant: string;
  optimum_is_linearised: boolean;
  nominal_hz: number;
  tick_ms: number;
  duration_s: number;
  buses: Bus[];
  lines: Line[];
  links?: Line[]; // only where they are not the lines
  units: Unit[];
  line_limits: LineLimit[];
  columns: string[];
  recording?: Recording;
}

interface BusState {
  frequency_hz: number | null;
  voltage_pu: number;
  angle_deg: number;
  injection_mw: number;
  dead: boolean;
  agent: string;
  mu: number | null;
  measurements?: Settings;
  setpoints?: Settings;
  noise?: Settings;
}

interface UnitState {
  setpoint_mw: number;
  output_mw: number;
  min_mw: number;
  max_mw: number;
  online: boolean;
}

interface LineState { flow_mw: number; closed: boolean; sigma_plus?: number; sigma_minus?: number }

interface LinkState {
  from: number;
  to: number;
  line: string;
  state: string;
  cut: boolean;
  age_ms: number;
  received: number;
  lost: number;
  lost_injected?: number | null;
  lost_real?: number | null;
  injected?: Settings;
  tamper?: GridEvent;
}

interface Optimum {
  cost: number | null;
  setpoints_mw: Record<string, number> | null;
  no_optimum: string | null;
  largest_price: number | null;
}

interface Frame {
  time_s: number;
  frequency_hz: number | null;
  cost: number;
  losses_mw: number;
  islands: number;
  limit_violations: number;
  true_limit_violations?: number;
  warnings?: string[];
  machine?: {problem: string, remedy: string} | null;
  external_buses?: number[];
  failure?: string | null;
  buses: Record<string, BusState>;
  units: Record<string, UnitState>;
  lines: Record<string, LineState>;
  links: LinkState[];
  lateness?: {now_ms: number, p99_ms: number, overruns: number};
  dropped?: Settings;
  optimum: Optimum | null;
}

/** What the inspector shows: a bus, a line, a link, or with none the whole grid. */
interface Choice { bus?: Bus; line?: Line; link?: Line }

declare class Dygraph {
  static PLUGINS: unknown[];
  static Plugins: Record<string, unknown>;
  constructor(element: HTMLElement, data: Row[], options: object);
  updateOptions(options: object): void;
  resize(width: number, height: number): void;
  toDomXCoord(x: number): number;
  toDataXCoord(x: number): number;
  destroy(): void;
}
