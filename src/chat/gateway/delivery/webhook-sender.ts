import { Webhook } from 'standardwebhooks';
import { type Agent, request } from 'undici';
import type { Settings } from '../../../config/settings.ts';
import type { Failure } from '../../../domain/chat/delivery.ts';
import type { Endpoint } from '../../../domain/chat/resources.ts';
import { messageOf, WarroomError } from '../../../domain/errors.ts';
import { guardedAgent } from '../guarded-agent.ts';
import { openVault, type Vault } from '../vault.ts';

function retryAfterMs(header: unknown): number {
  const text = String(header);
  return Math.max(0, /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()) || 0;
}

/** The receiver's own words are never kept: they would let an account read what a URL answers. */
function refusal(status: number): string {
  const isRedirect = status >= 300 && status < 400;
  return `The receiver answered ${status}.${isRedirect ? ' Redirects are not followed: give the final URL.' : ''}`;
}

/** Sends webhooks, signed as Standard Webhooks prescribes, over connections that it keeps until `close`. */
export class WebhookSender {
  private readonly agent: Agent;
  private vault: Promise<Vault> | null = null;

  constructor(private readonly settings: Settings) {
    this.agent = guardedAgent(settings.config.chat.allowPrivate);
  }

  /** Null when the receiver has taken it. Throws only if `stop` aborts. */
  async send(endpoint: Endpoint, id: string, body: string, stop: AbortSignal): Promise<Failure | null> {
    const { timeoutSeconds } = this.settings.config.chat;
    const timeout = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    try {
      const options = {
        method: 'POST',
        body,
        dispatcher: this.agent,
        signal: AbortSignal.any([stop, timeout]),
      } as const;
      const answer = await request(endpoint.webhookUrl, { ...options, headers: await this.sign(endpoint, id, body) });
      await answer.body.dump();
      const status = answer.statusCode;
      if (status >= 200 && status < 300) return null;
      return { status, reason: refusal(status), retryAfterMs: retryAfterMs(answer.headers['retry-after']) };
    } catch (error) {
      stop.throwIfAborted();
      if (timeout.aborted) return { reason: `The receiver did not answer within ${timeoutSeconds} s.` };
      if (error instanceof WarroomError) return { reason: error.message };
      return { reason: `The receiver cannot be reached (${(error as { code?: string }).code ?? messageOf(error)}).` };
    }
  }

  close(): Promise<void> {
    return this.agent.destroy();
  }

  private async sign(endpoint: Endpoint, id: string, body: string): Promise<Record<string, string>> {
    this.vault ??= openVault(this.settings);
    const secret = (await this.vault).open(endpoint.id, endpoint.sealedSecret);
    const sentAt = new Date();
    return {
      'content-type': 'application/json',
      'user-agent': 'warroom',
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
      'webhook-signature': new Webhook(secret).sign(id, sentAt, body),
    };
  }
}
