// Proves that Treiber's lock-free stack is linearizable.
// Goal: linearizable
//
// push and pop each take effect when their CAS succeeds. A pop that finds the stack empty changes
// nothing, and is justified by the state in which it read `top`.
// There is no ABA problem, because malloc never returns a node that a thread still points to.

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
  addr first
begin
:pushing[
  node := malloc(value, null, #);
:building[
  repeat
    first := top;
    node->next := first;
:pushSwap
  until CAS(top, first, node);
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
:nonEmpty]
:sawTop]
:popping]
:popped
  return (first->data);
end

linearizable stack(getp(heap, top, null)): push = push, pop = pop

invariant acyclic:
  null in addr2set(heap, top)

// If a CAS succeeds, the link that it relies on is still there.
invariant links(i):
  @pushSwap(i) ==> node(i)->next == push::first(i)
  @popSwap(i)  ==> pop::first(i)->next == second(i)
  @{nonEmpty, popped}(i) ==> pop::first(i) != null

// A new node holds the argument, and is outside the stack until it is pushed.
invariant private(i):
  @building(i) ==> node(i)->data == argument(i) && !(node(i) in addr2set(heap, top))

// Until then no other thread is about to push or pop it.
invariant disjoint(i, j):
  @building(i) && @building(j) && i != j ==> node(i) != node(j)
  @building(i) && @sawTop(j) ==> node(i) != pop::first(j)

// How far each call has come, and why it may return what it will.
invariant results(i):
  @{pushing, popping}(i) ==> !linearized(i)
  @sawTop(i) && pop::first(i) == null ==> witnessed(i, lowestElem)
  @empty(i)  ==> pop::first(i) == null
  @popped(i) ==> linearized(i) && outcome(i) == pop::first(i)->data
