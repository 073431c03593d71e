import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { connectClient, connectionOptions } from '../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../src/daemon/temporal/dev-server.ts';
import { startPostgres } from '../support/postgres.ts';
import { scratch } from '../support/scratch.ts';
import { temporalBinary } from '../support/temporal.ts';

async function startTemporal() {
  const options = { binary: await temporalBinary(), dir: scratch(), log: () => {} };
  let server = await startDevServer(options);
  const { address } = server;
  return {
    address,
    client: await connectClient(connectionOptions({}, address)),
    // It is stopped with SIGKILL.
    crash: () => server.stop(),
    async recover() {
      server = await startDevServer({ ...options, port: Number(address.split(':')[1]) });
    },
  };
}

/** A Temporal and, once it is asked for, a PostgreSQL. Each can `crash` and `recover`, so they serve one run at a time. */
export async function startServers() {
  const servers = {
    temporal: await startTemporal(),
    postgres: null,
    /** The URL of a new, empty database. */
    async createDatabase() {
      servers.postgres ??= await startPostgres();
      const name = `run_${randomUUID().slice(0, 8)}`;
      const admin = new pg.Client(servers.postgres.url);
      await admin.connect();
      await admin.query(`create database ${name}`).finally(() => admin.end());
      return new URL(name, servers.postgres.url).href;
    },
    async stop() {
      await servers.temporal.client.connection.close();
      await Promise.all([servers.temporal.crash(), servers.postgres?.stop()]);
    },
  };
  return servers;
}
