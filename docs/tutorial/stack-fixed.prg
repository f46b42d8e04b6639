global
  addr top := null

procedure main()
  elem value
begin
  while true do
    choice
      value := havocListElem();
      call push(value);
    _or_
      value := call pop();
    endchoice
  endwhile
end

procedure push(value: elem)
  addr node
  addr seen
begin
:pushing[
  node := malloc(value, null, #);
:building[
  repeat
    seen := top;
    node->next := seen;
:pushSwap
  until CAS(top, seen, node);
:building]
:pushing]
end

procedure pop() : elem
  addr first
  addr second
begin
:popping[
  repeat
    first := top;
:sawTop[
    if first == null then
:empty
      return (lowestElem);
    endif
:nonEmpty[
    second := first->next;
:popSwap
  until CAS(top, first, second);
:sawTop]
:popping]
:popped
  return (first->data);
:nonEmpty]
end

linearizable stack(getp(heap, top, null)): push = push, pop = pop
