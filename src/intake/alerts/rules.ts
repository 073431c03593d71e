import picomatch from 'picomatch';
import { didYouMean } from '../../config/did-you-mean.ts';
import type { Config } from '../../config/schema.ts';
import type { AlertRule } from '../../config/sections/server.ts';
import { ALERT_SEVERITIES, type Alert, type AlertSeverity } from '../../domain/delivery.ts';
import { UsageError } from '../../domain/errors.ts';

export type AlertRoute = { project: string; investigate: boolean } | { ignored: string };

/** Labels that, with no rule, may hold a project's name. */
const PROJECT_LABELS = ['project', 'service', 'app', 'job'];

function isAtLeast(severity: AlertSeverity, least: AlertSeverity): boolean {
  return ALERT_SEVERITIES.indexOf(severity) <= ALERT_SEVERITIES.indexOf(least);
}

function matches({ source, labels, minSeverity }: AlertRule, alert: Alert): boolean {
  const values = new Map(Object.entries(alert.labels));
  return (
    (source ?? alert.source) === alert.source &&
    isAtLeast(alert.severity, minSeverity ?? 'info') &&
    Object.entries(labels).every(([name, glob]) =>
      picomatch.isMatch(values.get(name) ?? '', glob, { bash: true, dot: true }),
    )
  );
}

function defaultProject(names: string[], { labels }: Alert): string | undefined {
  return names.length === 1
    ? names[0]
    : PROJECT_LABELS.map((label) => labels[label]).find((name) => name && names.includes(name));
}

/** The first rule that matches decides. With none, errors and worse are investigated, and the rest only filed. */
export function routeAlert({ alerts, projects }: Pick<Config, 'alerts' | 'projects'>, alert: Alert): AlertRoute {
  const rule = alerts.find((one) => matches(one, alert));
  if (rule?.ignore) return { ignored: `Rule ${alerts.indexOf(rule) + 1} of \`alerts\` ignores it.` };
  const project = rule?.project ?? defaultProject(Object.keys(projects), alert);
  if (!project) return { ignored: 'The alert belongs to no project: add one, or a rule under `alerts` that names it.' };
  // Being the only project does not make another program's errors its own.
  const mayBeForeign = alert.organisationWide && alert.labels.project !== project;
  return { project, investigate: rule?.investigate ?? (!mayBeForeign && isAtLeast(alert.severity, 'error')) };
}

export function checkAlertRules({ alerts, projects }: Config): void {
  const names = Object.keys(projects);
  for (const [index, { project }] of alerts.entries()) {
    if (project === undefined || names.includes(project)) continue;
    const remedy = names.length > 0 ? didYouMean(project, names) : 'add it under `projects`.';
    throw new UsageError(`Rule ${index + 1} of \`alerts\` names \`${project}\`, which is not a project: ${remedy}`);
  }
}
