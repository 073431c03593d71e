const test = (name, total, fee) => `#[test]
fn ${name}() {
    assert_eq!(shop::shipping(${total}), "${fee}");
}
`;

export const rust = {
  files: {
    '.gitignore': '/target\n',
    'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n\n[dependencies]\nitoa = "=1.0.11"\n',
    'tests/shipping.rs': test('small_order', 10, 5),
  },
  lock: 'cargo generate-lockfile',
  shipping: (comparison) => ({
    'src/lib.rs': `pub mod catalog;

pub fn shipping(total: u32) -> String {
    let fee = if total ${comparison} 50 { 0 } else { 5 };
    itoa::Buffer::new().format(fee).to_owned()
}
`,
  }),
  catalog: (size) => ({ 'src/catalog.rs': `pub fn size() -> u32 {\n    ${size}\n}\n` }),
  repro: 'cargo test --test threshold',
  reproFiles: { 'tests/threshold.rs': test('threshold', 50, 0) },
};
