/** Where the config is looked for, in this order. */
export const CONFIG_FILES = ['warroom.yaml', 'warroom.yml'];
export const SCHEMA_FILE = 'warroom.schema.json';
