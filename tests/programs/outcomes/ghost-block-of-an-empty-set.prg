// The ghost block does not stop the step.
// Warns: empty-set
// Expect: false
global
  intSet s := {}
  ghost int least := 0
  bool done := false
procedure main()
begin
  done := true $ least := setIntMin(s); $
end
invariant never: ~done
