const test = (name, total, fee) => `package shop

import "testing"

func ${name}(t *testing.T) {
	if got := Shipping(${total}); got != "${fee}" {
		t.Fatalf("shipping is %s, not ${fee}", got)
	}
}
`;

export const go = {
  files: {
    'go.mod': 'module example.com/shop\n\ngo 1.21\n\nrequire github.com/dustin/go-humanize v1.0.1\n',
    'shipping_test.go': test('TestSmallOrder', 10, 5),
  },
  lock: 'go mod tidy',
  shipping: (comparison) => ({
    'shipping.go': `package shop

import "github.com/dustin/go-humanize"

func Shipping(total int) string {
	if total ${comparison} 50 {
		return humanize.Comma(0)
	}
	return humanize.Comma(5)
}
`,
  }),
  catalog: (size) => ({ 'catalog.go': `package shop\n\nfunc CatalogSize() int { return ${size} }\n` }),
  repro: 'go test -run TestThreshold ./...',
  reproFiles: { 'threshold_test.go': test('TestThreshold', 50, 0) },
};
