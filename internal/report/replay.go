package report

import (
	"cmp"
	"io"
	"slices"
)

const (
	maxRegistered = 1000
	maxJunk       = 100
	maxClients    = 100
	maxFiles      = 12
)

type replayPage struct {
	heading
	Totals Replay

	// Queries counts all, and ForRegistered the violations by registered names.
	Queries, Violations, ForRegistered int

	Registered, Junk selection[queriedRow]
	Clients          selection[clientRow]
	Rules            []ruleBar
	Timeline         *timeline

	UnfinishedFiles selection[string]
}

// JunkIsHarmless reports whether it is certain that no site uses a name among the junk.
func (p *replayPage) JunkIsHarmless() bool {
	return p.UnknownZones.Total == 0 && p.Totals.BeneathRegistered == 0
}

// ChartsRegistered is false if a row of zeros would only hide that the names are unknown.
func (p *replayPage) ChartsRegistered() bool {
	return p.UnknownZones.Total == 0 || p.Registered.Total > 0
}

type queriedRow struct {
	refusal
	Queries   int
	Estimated bool
}

type clientRow struct {
	Client
	Length, Part string
	Estimated    bool
}

// WriteReplay writes the page of a replay.
func WriteReplay(w io.Writer, replay Replay) error {
	page := &replayPage{
		heading: newHeading(replay.Run), Totals: replay,
		Queries:    replay.Valid + replay.ASCII + replay.Invalid + replay.Blocked + replay.Outside,
		Violations: replay.Invalid + replay.Blocked,
		Registered: rankNames(replay.Registered, maxRegistered, false),
		Junk:       rankNames(replay.Junk, maxJunk, replay.JunkEstimated),
		Rules:      ruleBars(replay.Rules),
		Timeline:   newTimeline(replay.Timeline, replay.Step),

		UnfinishedFiles: firstOf(replay.UnfinishedFiles, maxFiles),
	}
	for _, name := range replay.Registered {
		page.ForRegistered += name.Queries
	}
	clients := slices.SortedFunc(slices.Values(replay.Clients), func(a, b Client) int {
		return cmp.Or(b.Queries-a.Queries, cmp.Compare(a.Prefix, b.Prefix))
	})
	page.Clients = convert(firstOf(clients, maxClients), func(c Client) clientRow {
		return clientRow{c, percentOf(c.Queries, clients[0].Queries), share(c.Queries, page.Violations), replay.ClientsEstimated}
	})
	return writePage(w, "replay.html", page)
}

func rankNames(names []Queried, limit int, estimated bool) selection[queriedRow] {
	ranked := slices.SortedFunc(slices.Values(names), func(a, b Queried) int {
		return cmp.Or(b.Queries-a.Queries, cmp.Compare(a.Name, b.Name))
	})
	return convert(firstOf(ranked, limit), func(q Queried) queriedRow {
		return queriedRow{newRefusal(q.Name, q.Violation), q.Queries, estimated}
	})
}
