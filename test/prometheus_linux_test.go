package test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A scraper is Debian's Prometheus, with the example's rules loaded.
type scraper struct {
	t          *testing.T
	address    string
	began      time.Time
	quietSince map[string]time.Time
}

// startScraper makes a job of each group of servers.
func startScraper(t *testing.T, jobs ...[]*rig.Server) *scraper {
	t.Helper()
	address, _ := rig.FreeAddress(t)
	config := fmt.Sprintf("global: {scrape_interval: 1s}\nrule_files: [%q]\nscrape_configs:\n", filepath.Join(testenv.Root(), "example", "alerts.yml"))
	for i, servers := range jobs {
		config += fmt.Sprintf("- job_name: job%d\n  static_configs:\n", i)
		for _, s := range servers {
			config += fmt.Sprintf("  - targets: [%q]\n", s.HTTP["metrics"])
		}
	}
	dir := rig.Files{"prometheus.yml": config}.Write(t)
	began := time.Now()
	process := rig.Spawn(t, dir, testenv.Program(t, "prometheus"),
		"--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address="+address)
	process.AwaitLog("Server is ready", 1)
	return &scraper{t: t, address: address, began: began, quietSince: map[string]time.Time{}}
}

// scraperData is the part of the API's replies that the tests read.
type scraperData struct {
	Result []struct{ Metric map[string]string }
	Groups []struct {
		Rules []struct{ Name, Query string }
	}
}

func (s *scraper) get(path string, params url.Values) scraperData {
	s.t.Helper()
	response, err := http.Get("http://" + s.address + "/api/v1/" + path + "?" + params.Encode())
	rig.Must(s.t, err)
	defer response.Body.Close()
	var reply struct {
		Error string
		Data  scraperData
	}
	rig.Must(s.t, json.NewDecoder(response.Body).Decode(&reply))
	if reply.Error != "" {
		s.t.Fatalf("%s %v: %s", path, params, reply.Error)
	}
	return reply.Data
}

// alerts returns the query of each alert, by its name.
func (s *scraper) alerts() map[string]string {
	s.t.Helper()
	queries := map[string]string{}
	for _, group := range s.get("rules", nil).Groups {
		for _, rule := range group.Rules {
			queries[rule.Name] = rule.Query
		}
	}
	return queries
}

// holds reports whether a query gives data now.
func (s *scraper) holds(query string) bool {
	s.t.Helper()
	return len(s.get("query", url.Values{"query": {query}}).Result) > 0
}

// awaitQuiet waits until a query gives no data, and forgets what came before.
func (s *scraper) awaitQuiet(query string) {
	s.t.Helper()
	rig.Eventually(s.t, "no data from "+query, func() bool { return !s.holds(query) })
	s.quietSince[query] = time.Now()
}

// awaitData waits until a query has given data at any time since began, so that
// a slow test cannot miss a short state. It returns the labels of one series.
func (s *scraper) awaitData(query string) (labels map[string]string) {
	s.t.Helper()
	rig.Eventually(s.t, "data from "+query, func() bool {
		time.Sleep(100 * time.Millisecond)
		result := s.get("query_range", url.Values{
			"query": {query}, "step": {"0.5"},
			"start": {cmp.Or(s.quietSince[query], s.began).Format(time.RFC3339Nano)}, "end": {time.Now().Format(time.RFC3339Nano)},
		}).Result
		if len(result) > 0 {
			labels = result[0].Metric
		}
		return len(result) > 0
	})
	return labels
}
