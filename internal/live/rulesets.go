package live

import (
	"context"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

// rulesets follows the files of lgr and variant_lgr.
type rulesets struct {
	settings *config.Settings
	board    *board

	mu     sync.Mutex
	files  *watch.Files
	health health
}

func (r *rulesets) load(ctx context.Context) error {
	var policies, variantPolicies []*idnpolicy.Policy
	err := r.files.Read(ctx, func(open textfile.Opener) (err error) {
		policies, variantPolicies, err = config.LoadPolicies(r.settings, open)
		return err
	})
	if err != nil {
		return err
	}
	r.board.amend(func(rules *judge.Rules, e *edition) {
		rules.Policies, rules.VariantPolicies = policies, variantPolicies
		e.policies++
	})
	return nil
}

func (r *rulesets) check(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.settings.Reload > 0 && (r.files.Changed() || r.files.Failed()) {
		r.health.report(ctx, r.load(ctx))
	}
}
