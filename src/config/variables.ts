import { FORGE_KINDS, type ForgeKind } from '../domain/project-tracking.ts';

/** The process's variables, without those that are set but empty. */
export type Env = Record<string, string | undefined>;

export interface Variable {
  description: string;
  /** Its value must never reach a log, a document or a model. */
  secret?: true;
}

type ForgeVariables = Record<`${Uppercase<ForgeKind>}_${'TOKEN' | 'API_URL' | 'WEBHOOK_SECRET'}`, Variable>;

/** The three that every forge has. */
function forgeVariables(): ForgeVariables {
  const entries = FORGE_KINDS.flatMap((kind): [string, Variable][] => {
    const prefix = kind.toUpperCase();
    return [
      [`${prefix}_TOKEN`, { description: `Token for issues, pushes and pull requests on \`${kind}\`.`, secret: true }],
      [`${prefix}_API_URL`, { description: `API of a \`${kind}\` server of your own.` }],
      [`${prefix}_WEBHOOK_SECRET`, { description: `Secret of the webhooks to \`/webhooks/${kind}\`.`, secret: true }],
    ];
  });
  return Object.fromEntries(entries) as ForgeVariables;
}

export const VARIABLES = {
  WARROOM_HOME: { description: 'Data folder. Default: `~/.warroom`.' },
  WARROOM_CONFIG: { description: 'Config file. Default: `warroom.yaml` in the current folder, if it exists.' },
  WARROOM_CODE_PAGE: {
    description: 'Code page of your files that are not Unicode, such as `windows-1250`. Default: detected.',
  },
  WARROOM_LOG: { description: 'Log level: `debug`, `info`, `warn`, `error` or `silent`.' },
  WARROOM_TOKEN: {
    description: 'Bearer token of the HTTP API and dashboard. Generated on first start if unset.',
    secret: true,
  },
  WARROOM_DATABASE_URL: {
    description: 'PostgreSQL URL of the store. Default: SQLite in the data folder.',
    secret: true,
  },
  WARROOM_SIGNING_KEY: {
    description: 'A private SSH or GPG key with no passphrase, or its absolute path. Commits are signed with it.',
    secret: true,
  },
  WARROOM_TEMPORAL_BINARY: { description: 'Overrides `temporal.binary`.' },
  WARROOM_SANDBOX: { description: 'Overrides `sandbox.mode`.' },
  WARROOM_CHROMIUM: { description: 'Path of the Chromium that doctors browse with.' },
  XDG_CACHE_HOME: { description: 'Downloaded tools are kept in `warroom` under it. Default: `~/.cache`.' },

  WARROOM_MODEL: { description: 'Overrides `model`.' },
  WARROOM_MODEL_URL: { description: "Base URL of the model's provider." },
  WARROOM_FALLBACK_MODEL: { description: 'Overrides `fallbackModel`.' },
  WARROOM_FALLBACK_MODEL_URL: { description: 'Base URL of the fallback model.' },
  ANTHROPIC_API_KEY: { description: 'Key for `anthropic/` models.', secret: true },
  ANTHROPIC_WORKSPACE_ID: { description: 'Workspace to bill, for a key that is not tied to one.' },
  ANTHROPIC_BASE_URL: { description: 'Base URL for `anthropic/` models.' },
  OPENAI_API_KEY: { description: 'Key for `openai/` models.', secret: true },
  OPENAI_BASE_URL: { description: 'Base URL for `openai/` models.' },
  GEMINI_API_KEY: { description: 'Key for `google/` models.', secret: true },
  GOOGLE_GENERATIVE_AI_API_KEY: { description: 'Used when `GEMINI_API_KEY` is unset.', secret: true },
  GEMINI_BASE_URL: { description: 'Base URL for `google/` models.' },
  COMPATIBLE_API_KEY: { description: 'Key for `compatible/` models, if their server wants one.', secret: true },
  COMPATIBLE_BASE_URL: { description: 'Base URL for `compatible/` models.' },
  AWS_BEARER_TOKEN_BEDROCK: {
    description: "Key for `bedrock/` models. Default: AWS's usual credentials.",
    secret: true,
  },
  AWS_REGION: { description: 'Region of `bedrock/` models.' },
  AWS_DEFAULT_REGION: { description: 'Used when `AWS_REGION` is unset.' },
  AWS_ENDPOINT_URL_BEDROCK_RUNTIME: { description: 'Base URL for `bedrock/` models.' },
  GOOGLE_VERTEX_API_KEY: {
    description: "Key for Gemini as `vertex/` models. Default: Google's usual credentials.",
    secret: true,
  },
  GOOGLE_VERTEX_PROJECT: { description: 'Project of `vertex/` models.' },
  GOOGLE_CLOUD_PROJECT: { description: 'Used when `GOOGLE_VERTEX_PROJECT` is unset.' },
  GOOGLE_VERTEX_LOCATION: { description: 'Location of `vertex/` models. Default: `global`.' },
  GOOGLE_CLOUD_LOCATION: { description: 'Used when `GOOGLE_VERTEX_LOCATION` is unset.' },
  GOOGLE_VERTEX_BASE_URL: { description: 'Base URL for `vertex/` models, without the project.' },
  AZURE_OPENAI_API_KEY: { description: 'Key for `azure/` models.', secret: true },
  AZURE_API_KEY: { description: 'Used when `AZURE_OPENAI_API_KEY` is unset.', secret: true },
  AZURE_OPENAI_ENDPOINT: { description: 'Base URL for `azure/` models, such as `https://acme.openai.azure.com`.' },
  AZURE_RESOURCE_NAME: { description: 'Azure resource, used when `AZURE_OPENAI_ENDPOINT` is unset.' },

  TEMPORAL_ADDRESS: { description: '`host:port` of an outside Temporal. If unset, warroom runs its own.' },
  TEMPORAL_NAMESPACE: { description: 'Temporal namespace. Default: `default`.' },
  TEMPORAL_API_KEY: { description: 'API key, as for Temporal Cloud.', secret: true },

  ...forgeVariables(),
  GITHUB_APP_ID: { description: 'Id of a GitHub App, in place of a token.' },
  GITHUB_APP_PRIVATE_KEY: { description: "The App's private key, in PEM.", secret: true },
  GITHUB_APP_INSTALLATION_ID: { description: "Id of the App's installation." },

  LINEAR_API_KEY: { description: 'Key for Linear.', secret: true },
  LINEAR_API_URL: { description: "URL of Linear's GraphQL API." },
  LINEAR_UPLOADS_URL: { description: "URL of Linear's file storage. Default: `https://uploads.linear.app`." },
  LINEAR_WEBHOOK_SECRET: { description: "Secret that signs Linear's webhooks.", secret: true },
  JIRA_API_URL: { description: "URL of the Jira Cloud site or, for a scoped token, of Atlassian's gateway to it." },
  JIRA_SITE_URL: { description: 'URL of the Jira Cloud site, for links, if `JIRA_API_URL` is the gateway.' },
  JIRA_EMAIL: { description: 'Account that the Jira token belongs to.' },
  JIRA_API_TOKEN: { description: 'API token for Jira.', secret: true },
  JIRA_WEBHOOK_SECRET: { description: "Secret that signs Jira's webhooks.", secret: true },

  SENTRY_WEBHOOK_SECRET: { description: 'Client secret of the Sentry integration.', secret: true },
  ALERTMANAGER_WEBHOOK_SECRET: { description: 'Bearer token that Alertmanager sends.', secret: true },
  GRAFANA_WEBHOOK_SECRET: { description: "Grafana's HMAC secret, bearer token or basic-auth password.", secret: true },
  PAGERDUTY_WEBHOOK_SECRET: { description: "Secret that signs PagerDuty's webhooks.", secret: true },

  SLACK_BOT_TOKEN: { description: 'Token of the bot that posts reports.', secret: true },
  SLACK_CHANNEL: { description: 'Overrides `slack.channel`.' },
  SLACK_API_URL: { description: "Base URL of Slack's API." },
  SLACK_APP_TOKEN: { description: 'App-level token for Socket Mode, which commands need.', secret: true },
  TELEGRAM_BOT_TOKEN: { description: "Token of warroom's Telegram bot.", secret: true },
  TELEGRAM_API_URL: { description: "Base URL of Telegram's Bot API." },
  DISCORD_BOT_TOKEN: { description: "Token of warroom's Discord bot.", secret: true },
  DISCORD_API_URL: { description: "Base URL of Discord's API." },
  SIGNAL_API_URL: { description: "Where signal-cli's daemon listens: an `http://` or `tcp://` URL." },
  SIGNAL_ACCOUNT: { description: "Phone number of warroom's Signal account." },
  WARROOM_MASTER_KEY: {
    description:
      "32 bytes in base64 or hex that encrypt the chat gateway's secrets. With SQLite, generated on first use if unset.",
    secret: true,
  },
} as const satisfies Record<string, Variable>;

export type VariableName = keyof typeof VARIABLES;

/** Compose files and CI set unused variables to the empty string, which must mean "unset". */
export function readEnv(source: Env): Env {
  return Object.fromEntries(Object.entries(source).filter(([, value]) => value?.trim()));
}
