import { type Declaration, declarationsIn, type PackageRules } from '../packages.ts';

const ARTIFACT =
  /<groupId>(?<name>[^<]+<\/groupId>\s*<artifactId>[^<]+)<\/artifactId>(?:\s*<(?:scope|type|classifier)>[^<]*<\/\w+>)*\s*<version>(?<range>[^<]+)/;
const PROPERTY = /<(?<name>[\w.-]+)>(?<range>\d[^<]*)<\//;
const USES = /<(dependency|plugin|parent)>[\s\S]*?<\/\1>/;

/** A version that is a property is declared where the property is set. */
function declared(text: string): Declaration[] {
  const properties = declarationsIn(text, /<properties>[\s\S]*?<\/properties>/, PROPERTY);
  const artifacts = declarationsIn(text, USES, ARTIFACT).map((one) => ({
    ...one,
    name: one.name.replace(/<.*>/s, ':'),
  }));
  const userOf = ({ name }: Declaration): string | undefined =>
    artifacts.find(({ range }) => range === `\${${name}}`)?.name;
  return [
    ...artifacts.filter(({ range }) => !range.includes('${')),
    ...properties.flatMap((property) => {
      const name = userOf(property) ?? (/[.-]version$/.test(property.name) ? property.name : null);
      return name ? [{ ...property, name }] : [];
    }),
  ];
}

export const mavenPackages: PackageRules = {
  manifest: /(^|\/)pom\.xml$/,
  declared,
  bareVersion: 'preferred',
  locks: [],
};
