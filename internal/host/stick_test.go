package host

import (
	"os"
	"testing"
)

func TestNoFolderIsMadeWhereADiskIsYetToBeMounted(t *testing.T) {
	mnt := t.TempDir()
	if err := os.Mkdir(mnt+"/usb", 0o700); err != nil {
		t.Fatal(err)
	}
	// /dev is a file system of its own.
	for dir, refused := range map[string]bool{mnt + "/usb/cwtune": true, mnt + "/sda1/a/b": true, mnt + "/usb": false, mnt + "-not/cwtune": false, "/dev/cwtune": false} {
		if err := checkMounted(dir, mnt, "/dev"); (err != nil) != refused {
			t.Errorf("%s: %v", dir, err)
		}
	}
}
