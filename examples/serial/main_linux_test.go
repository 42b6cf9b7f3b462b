package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

func report(t *testing.T, meterOn bool) string {
	if exec.Command(python, "-c", "import serial").Run() != nil {
		testenv.Missing(t, "python3-serial")
	}
	var report strings.Builder
	require.NoError(t, run(&report, meterOn))
	return report.String()
}

func TestProgramAsksAgainAfterAParityError(t *testing.T) {
	request := "  meter: READ at 1200 baud, 7E1 true, after a break true\n"
	require.Equal(t, request+request+`  program: "parity error, asking again\n42 kWh\n", exit status 0`+"\n", report(t, true))
}

func TestProgramNoticesThatTheMeterIsOff(t *testing.T) {
	require.Equal(t, `  program: "the meter is off\n", exit status 1`+"\n", report(t, false))
}
