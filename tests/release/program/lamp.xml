<eofms>
  <constant name="cMost" basictype="INTEGER">2</constant>
  <userdefinedtype name="tSide">{Left, Right}</userdefinedtype>
  <humanoperator name="pFirst" cpcsum="3">
    <inputvariable name="iLit" basictype="BOOLEAN"/>
    <localvariable name="lSide" userdefinedtype="tSide"><initialvalue>Left</initialvalue></localvariable>
    <humanaction name="hPress" behavior="autoreset"/>
    <eofm>
      <activity name="aLight">
        <cpcsum>2</cpcsum>
        <precondition>NOT iLit</precondition>
        <completioncondition>iLit</completioncondition>
        <repeatcondition>NOT iLit</repeatcondition>
        <decomposition operator="ord">
          <activity name="aPress">
            <decomposition operator="ord"><action humanaction="hPress"/></decomposition>
          </activity>
          <activitylink link="aPress"/>
          <action localvariable="lSide">Right</action>
        </decomposition>
      </activity>
    </eofm>
  </humanoperator>
  <humanoperator name="pSecond">
    <inputvariablelink link="iLit"/>
    <humanaction name="hNod" behavior="toggle"/>
    <eofm>
      <activity name="aNod">
        <precondition>iLit</precondition>
        <decomposition operator="ord"><action humanaction="hNod"/></decomposition>
      </activity>
    </eofm>
  </humanoperator>
</eofms>
