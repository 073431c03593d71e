import type { Services } from '../services/services.ts';
import type { Link } from './link.ts';

export async function syncSchedules(_services: Services, _link: Link): Promise<void> {}
