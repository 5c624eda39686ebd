# What the tools for work on Cinnabar share. They source it, and it leaves them at the top of the checkout.
# shellcheck shell=bash

called_from=$PWD
cd -P "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." || exit

fail() {
  printf '%s: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

# run_tool MODULE JAVA_ARGUMENT...: builds the module and the product if need be, and becomes a JVM with its classes.
run_tool() {
  local module=$1 built=$1/target/built
  shift
  if [[ ! -e $built || -n $(find pom.xml ./*/pom.xml ./*/src/main "$module/src" -newer "$built" -print -quit) ]]; then
    command -v mvn >/dev/null ||
      fail 'building needs Maven, and mvn is not on the PATH; install it (on Debian: apt-get install maven)'
    echo "${0##*/}: building" >&2
    mkdir -p "$module/target"
    # A source that changes during the build must count as newer.
    touch "$built.next"
    mvn -B -q -Dstyle.color=never -Dquick -DskipTests -pl "$module" -am package </dev/null >&2 ||
      fail 'the build failed; see the messages from Maven above'
    mv "$built.next" "$built"
  fi
  # Whatever the launcher has to build, it must not build while a node's start is being timed.
  CINNABAR_JAVA_OPTS='' bin/cinnabar --version >/dev/null

  export LC_ALL=C.UTF-8
  # This JVM shares cores with the nodes, so it gets the collector that has no threads of its own.
  exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:+UseSerialGC -Xmx2g -XX:-UsePerfData \
    -Dio.netty.leakDetection.level=disabled -Dcinnabar.log=warn "-D$module.calledFrom=$called_from" \
    -cp "$module/target/classes:$module/target/test-classes:$(<"$module/target/classpath")" "$@"
}
