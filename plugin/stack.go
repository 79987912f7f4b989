//go:build !idnpolicy_nogrow

package plugin

// growStack enlarges the goroutine's stack in one step. Each UDP query starts on
// a small stack, and the backends outgrow it deep in their calls, where copying it
// costs more. Callers pass false: entering the function is what grows the stack.
//
// It is not called before a refusal, which needs no more stack. The build tag
// idnpolicy_nogrow leaves it out, so that the load benchmark can show its share.
//
//go:noinline
func growStack(use bool) byte {
	if !use {
		return 0
	}
	var frame [5 << 10]byte
	return last(frame[:])
}

//go:noinline
func last(frame []byte) byte { return frame[len(frame)-1] }
