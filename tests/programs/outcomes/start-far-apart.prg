// Expect: false
global
  int low
  int high
  bool alarm := false
procedure main()
begin
  if high - low > 1000 then
    if (high + low) % 17 = 5 then
      alarm := true;
    endif
  endif
end
invariant quiet: ~alarm
