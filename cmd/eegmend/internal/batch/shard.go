package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// shardsName is the file in the state folder that holds the number of shards, until the whole batch is done.
const shardsName = "shards"

// UnfinishedShards returns into how many shards the batch in an output folder was split.
// It returns 0 if the batch was not split, or is done.
func UnfinishedShards(out string) int {
	text, _ := os.ReadFile(filepath.Join(out, tree.StateFolder, shardsName)) // no file gives no number
	count, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return count
}

func (b *Batch) rememberShards() error {
	if b.Shards < 2 || UnfinishedShards(b.Out) == b.Shards {
		return nil
	}
	state := b.inOut(tree.StateFolder)
	return atomicfile.Publish(filepath.Join(state, shardsName), state, fmt.Appendln(nil, b.Shards))
}

func (b *Batch) forgetShards() error {
	err := os.Remove(filepath.Join(b.Out, tree.StateFolder, shardsName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// shardOf returns the jobs of one of count shards. Each file, from the largest down, goes to the
// shard that has least so far. Every shard works that out alike, so none needs to ask another.
func shardOf(jobs []job, shard, count int) []job {
	ownIndex := (shard + count - 1) % count // shard 0 is the same as the last
	largestFirst := slices.Clone(jobs)
	slices.SortStableFunc(largestFirst, func(a, b job) int { return cmp.Compare(b.size, a.size) })

	var own []job
	loads := make([]int64, min(count, len(jobs)))
	for _, j := range largestFirst {
		lightest := slices.Index(loads, slices.Min(loads))
		loads[lightest] += j.weight()
		if lightest == ownIndex {
			own = append(own, j)
		}
	}
	return own
}
