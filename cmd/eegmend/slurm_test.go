//go:build linux

package main

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

const slurmConfig = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
SlurmUser=%[5]s
SlurmdUser=%[5]s
AuthInfo=socket=%[1]s/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node NodeHostname=%[2]s NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=node Default=YES State=UP
`

func freePort(t *testing.T) int {
	listener := testenv.Must(net.Listen("tcp", "127.0.0.1:0"))
	testenv.Check(t, listener.Close())
	return listener.Addr().(*net.TCPAddr).Port
}

// startSlurm runs a cluster of one node on the loopback interface until the test ends.
func startSlurm(t *testing.T) {
	programs := map[string]string{}
	for _, name := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		programs[name] = testenv.Tool(t, name)
	}
	if os.Geteuid() != 0 {
		testenv.Skip(t, "slurmd can only start jobs as root")
	}
	dir := testenv.Must(os.MkdirTemp("", "slurm")) // t.TempDir is too long for a socket's path
	t.Cleanup(func() { testenv.Check(t, os.RemoveAll(dir)) })
	host, _, _ := strings.Cut(testenv.Must(os.Hostname()), ".")
	config := fmt.Appendf(nil, slurmConfig, dir, host, freePort(t), freePort(t), testenv.Must(user.Current()).Username)
	testenv.Check(t, os.WriteFile(filepath.Join(dir, "slurm.conf"), config, 0o600))
	testenv.Check(t, os.WriteFile(filepath.Join(dir, "munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	t.Setenv("SLURM_CONF", filepath.Join(dir, "slurm.conf"))
	start := func(name string, args ...string) {
		var log strings.Builder
		cmd := exec.Command(programs[name], args...)
		cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &log, &log
		testenv.Check(t, cmd.Start())
		t.Cleanup(func() {
			testenv.Check(t, cmd.Process.Signal(syscall.SIGTERM))
			err := cmd.Wait()
			if t.Failed() {
				t.Logf("%s: %v\n%s", name, err, &log)
			}
		})
	}
	munge := dir + "/munge"
	start("munged", "--foreground", "--force", "--socket="+munge+".socket", "--key-file="+munge+".key",
		"--pid-file="+munge+".pid", "--seed-file="+munge+".seed")
	await(t, "munge", func() bool {
		_, err := os.Stat(munge + ".socket")
		return err == nil
	})
	start("slurmctld", "-D")
	start("slurmd", "-D", "-N", "node")
	await(t, "the node", func() bool {
		state, _ := exec.Command("sinfo", "-h", "-o", "%t").Output()
		return string(state) == "idle\n"
	})
}

func TestFourSlurmTasksGiveTheFilesOfOneLocalRun(t *testing.T) {
	script := testenv.Root(t, "docs/examples/slurm-array.sh")
	startSlurm(t)
	t.Chdir(t.TempDir())
	// The largest file goes to the first task, and keeps it busy for long enough to be killed.
	for k, seconds := range []int{7200, 60, 90, 120, 150, 180, 210} {
		testenv.Check(t, write(fmt.Sprintf("in/%d/%d.edf", k%2, k), testenv.Must(synth.Tile(demo(), seconds, 19))))
	}
	flags := []string{"--preset", "ocular,pop"}
	idle := func() bool { return testenv.Run(t, "squeue", "-h") == "" }
	submit := func(tasks string) (job string) {
		args := append([]string{"--parsable", "--array=" + tasks, script, "in", "cluster"}, flags...)
		return strings.TrimSpace(testenv.Run(t, "sbatch", args...))
	}
	job := submit("1-4")
	await(t, "the first task", func() bool {
		_, err := os.Stat("cluster/0")
		return err == nil && len(testenv.Must(filepath.Glob("eegmend-*-1.log"))) > 0
	})
	testenv.Run(t, "scancel", "--full", "--signal=KILL", job+"_1")
	await(t, "the array", idle)
	summary := filesIn(t, "cluster")["summary.tsv"]
	if !strings.Contains(summary, "0/0.edf\tpending") {
		t.Fatalf("the killed task's file is not pending:\n%s", summary)
	}
	if done := strings.Count(summary, "\tdone\t"); done != 6 {
		t.Fatalf("%d files are done, want the 6 of the other tasks:\n%s", done, summary)
	}

	submit("1")
	eegmend(t, append([]string{"batch", "in", "-o", "local"}, flags...)...)
	await(t, "the resubmitted task", idle)
	if got, want := filesIn(t, "cluster"), filesIn(t, "local"); !maps.Equal(got, want) {
		t.Errorf("the cluster wrote %v\nand a local run %v",
			slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}
