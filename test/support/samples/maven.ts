const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>com.example</groupId>
  <artifactId>shop</artifactId>
  <version>0.1.0</version>
  <properties>
    <maven.compiler.release>11</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>
  <dependencies>
    <dependency>
      <groupId>org.apache.commons</groupId><artifactId>commons-lang3</artifactId><version>3.14.0</version>
    </dependency>
    <dependency>
      <groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version><scope>test</scope>
    </dependency>
  </dependencies>
  <build>
    <plugins>
      <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.13.0</version></plugin>
      <plugin><artifactId>maven-surefire-plugin</artifactId><version>3.2.5</version></plugin>
    </plugins>
  </build>
</project>
`;

const test = (name, total, fee) => ({
  [`src/test/java/shop/${name}.java`]: `package shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class ${name} {
    @Test
    public void fee() {
        assertEquals("0${fee}", Shipping.fee(${total}));
    }
}
`,
});

export const maven = {
  files: { '.gitignore': '/target\n', 'pom.xml': POM, ...test('ShippingTest', 10, 5) },
  shipping: (comparison) => ({
    'src/main/java/shop/Shipping.java': `package shop;

import org.apache.commons.lang3.StringUtils;

public class Shipping {
    public static String fee(int total) {
        return StringUtils.leftPad(total ${comparison} 50 ? "0" : "5", 2, '0');
    }
}
`,
  }),
  catalog: (size) => ({
    'src/main/java/shop/Catalog.java': `package shop;\n\npublic class Catalog {\n    public static int size = ${size};\n}\n`,
  }),
  repro: 'mvn -q test -Dtest=ThresholdTest',
  reproFiles: test('ThresholdTest', 50, 0),
};
