import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** The process's one registry, which `/metrics` serves. */
export const registry = new Registry();

/** These three register a metric at its first use, so that importing a module changes nothing. */
export function counter(name: string, help: string, labelNames: string[] = []): Counter {
  const known = registry.getSingleMetric(name);
  return known instanceof Counter ? known : new Counter({ name, help, labelNames, registers: [registry] });
}

export function gauge(name: string, help: string, labelNames: string[] = []): Gauge {
  const known = registry.getSingleMetric(name);
  return known instanceof Gauge ? known : new Gauge({ name, help, labelNames, registers: [registry] });
}

export function histogram(name: string, help: string, buckets: number[]): Histogram {
  const known = registry.getSingleMetric(name);
  return known instanceof Histogram ? known : new Histogram({ name, help, buckets, registers: [registry] });
}
