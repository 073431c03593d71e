const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z';

const SHAPES = {
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  incidents: 'M3 12h4l3-8 4 16 3-8h4',
  reviews: 'M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14',
  tickets: 'M3 6h18v4a2 2 0 0 0 0 4v4H3v-4a2 2 0 0 0 0-4zM14 9v1M14 14v1',
  agents: 'M5 8h14v11H5zM12 8V4M9.5 13v1M14.5 13v1M2 12v3M22 12v3',
  evals: 'M4 20h16M7 16v-5M12 16V5M17 16V9',
  wiki: 'M12 7c-2-2-6-2-9-2v13c3 0 7 0 9 2 2-2 6-2 9-2V5c-3 0-7 0-9 2zM12 7v13',
  good: `${RING}M8.5 12.5l2.5 2.5 4.5-5.5`,
  bad: `${RING}M9 9l6 6M15 9l-6 6`,
  warn: 'M12 4l9.5 16h-19zM12 10.5v4M12 17.3v.2',
  busy: 'M12 3a9 9 0 1 1-9 9',
  quiet: `${RING}M8.5 12h7`,
  clock: `${RING}M12 7.5V12l3 2`,
  commit: 'M12 8.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM2 12h6.5M15.5 12H22',
  outside: 'M8 16L17 7M9 7h8v8',
  file: 'M6 3h8l5 5v13H6zM14 3v5h5',
  model: 'M12 3l2.2 6.8L21 12l-6.8 2.2L12 21l-2.2-6.8L3 12l6.8-2.2z',
  tool: 'M5 7l5 5-5 5M13 17h6',
  theme: `${RING}M12 3v18M12 8l4-4M12 13l7-7M12 18l8.5-8.5`,
  close: 'M7 7l10 10M17 7L7 17',
  leave: 'M10 4H5v16h5M15 8l4 4-4 4M19 12H9',
};

export type IconName = keyof typeof SHAPES;

/** Decoration only: the text beside it carries the meaning. */
export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={SHAPES[name]} />
    </svg>
  );
}
