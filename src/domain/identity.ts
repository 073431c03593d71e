export const IDENTITY = { name: 'warroom', version: '0.1.0' };
